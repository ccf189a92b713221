import type { FieldContext, ReferenceOptions } from '../../commands/context.js'
import type { FieldPath } from '../../commands/field-path.js'
import { sourcesOf } from '../../commands/kinds/depends-on.js'
import { isBareKey } from '../../commands/values/record-values.js'
import { isBlank } from '../../commands/typed-text.js'
import { fewAtATime, Pending, PendingValues, type Lookups } from '../lookups.js'
import { tidy, TypedLabel, type Match } from './typed-label.js'

/** How many records a search offers. */
export const MOST_MATCHES = 20

/** A reference whose functions have their `context.values` already. */
export interface BoundReference extends ReferenceOptions<unknown> {
  search?(text: string): Promise<Iterable<unknown>>
}

/** What the lookups need of a binder's conversion. */
interface Host {
  readonly lookups: Lookups
  readonly fieldContext: FieldContext
  print(path: FieldPath, value: unknown): string
}

interface Waiting {
  readonly path: FieldPath
  readonly sent: string | TypedLabel
  readonly pending: Pending
}

/** Looks up the references that have `search` or `dependsOn`. They come after the others, on whose records they may depend. */
export class Pickers {
  /** The values that were converted and are not in the command yet, by the names of their places. */
  readonly #unstored = new Map<string, unknown>()
  #waiting: Waiting[] = []

  constructor(private readonly host: Host) {}

  /** Has the references that depend on a place see this value, which may be a `Pending`, and not the command's. */
  note(path: FieldPath, value: unknown): void {
    this.#unstored.set(path.name, value)
  }

  lookUp(path: FieldPath, sent: string | TypedLabel): Pending {
    const pending = new Pending('notFound')
    this.#waiting.push({ path, sent, pending })
    return pending
  }

  /** Gives each `Pending` its value, in rounds: a region is looked up once its country has been. */
  async settle(command: object): Promise<void> {
    while (this.#waiting.length > 0) {
      const open = new Set(this.#waiting.map(({ path }) => path.name))
      const isReady = ({ path }: Waiting): boolean => !sourcesOf(path).some(({ name }) => open.has(name))
      const round = this.#waiting.filter(isReady)
      this.#waiting = this.#waiting.filter((one) => !isReady(one))
      await this.#settleRound(round, command)
    }
  }

  /** From now on the command has the values. */
  forget(): void {
    this.#unstored.clear()
  }

  /** The reference at a place, for the values of its siblings. Equal values give the same one, and so share their lookups. */
  referenceAt(path: FieldPath, command: object): BoundReference {
    const { reference, picker } = path.field.scalar!
    if (!picker) return reference!
    const sources = sourcesOf(path).map((source) => [source, this.#valueAt(source, command)] as const)
    const signature = JSON.stringify(sources.map(([source, value]) => this.host.print(source, value)))
    const { bound } = this.host.lookups
    const known = bound.get(picker) ?? new Map<string, BoundReference>()
    bound.set(picker, known)
    if (known.has(signature)) return known.get(signature)!
    const values = Object.fromEntries(sources.map(([{ key }, value]) => [key, value]))
    const context = Object.assign(this.host.fieldContext, { values })
    const made: BoundReference = {
      key: (record) => picker.key(record),
      find: (key) => picker.find(key, context),
      findMany: picker.findMany && ((keys) => picker.findMany!(keys, context)),
      choices: picker.choices && (() => picker.choices!(context)),
      search: picker.search && (async (text) => picker.search!(text, context)),
    }
    known.set(signature, made)
    return made
  }

  async #settleRound(round: readonly Waiting[], command: object): Promise<void> {
    await fewAtATime(round, async ({ path, sent }) => {
      if (!(sent instanceof TypedLabel) || sent.key !== undefined) return
      const records = (await this.referenceAt(path, command).search?.(tidy(sent.text))) ?? []
      sent.resolve(matchesOf(path, records), MOST_MATCHES)
    })
    const lookups = new PendingValues()
    for (const { path, sent, pending } of round) {
      const key = sent instanceof TypedLabel ? sent.key : sent
      if (key !== undefined) lookups.lookUp(this.referenceAt(path, command), key, path.name !== path.bare, pending)
      else if ((sent as TypedLabel).matches.length > 0) pending.code = 'ambiguous'
    }
    await lookups.settle(this.host.lookups, this.host.fieldContext)
  }

  #valueAt(source: FieldPath, command: object): unknown {
    const held = this.#unstored.has(source.name) ? this.#unstored.get(source.name) : source.valueIn(command)
    const value = held instanceof Pending ? held.value : held
    return isBlank(value) ? undefined : value
  }
}

/** The key and the label of a record of the reference at `path`. */
export function matchOf({ field }: FieldPath, record: unknown): Match {
  const reference = field.scalar!.reference!
  if (isBareKey(reference, record)) return { key: String(record), label: String(record) }
  const key = String(reference.key(record))
  return { key, label: tidy(String(reference.label?.(record) ?? '')) || key }
}

/** The first `most` of some records, each once. */
export function matchesOf(path: FieldPath, records: Iterable<unknown>, most = Infinity): Match[] {
  const matches = new Map<string, Match>()
  for (const record of records) {
    const match = matchOf(path, record)
    if (matches.set(match.key, match).size >= most) break
  }
  return [...matches.values()]
}
