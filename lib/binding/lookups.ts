import type { FieldContext, ReferenceOptions } from '../commands/context.js'

type Reference = ReferenceOptions<unknown>

/** How many of the application's async functions one binder has running at a time. */
const AT_A_TIME = 8

/** A value that is known once its `PendingValues` are settled. */
export class Pending {
  /** `undefined` until then, and afterwards if there is no such value. */
  value: unknown

  constructor(
    /** The error if there is no such value. */
    readonly code: 'typeMismatch' | 'notFound',
  ) {}
}

/** The records that one request has looked up, so that it asks for each key, and each list of choices, only once. */
export class Lookups {
  /** By the function that gave them, so that fields which share it share its results. */
  readonly choices: Map<object, readonly unknown[]> = new Map()
  readonly #records = new Map<object, Map<string, Promise<unknown>>>()

  /** The record of a key; `undefined` if there is none. */
  find(reference: Reference, key: string, context: FieldContext): Promise<unknown> {
    const records = this.#recordsOf(reference)
    const find = async (): Promise<unknown> => (await reference.find(key, context)) ?? undefined
    if (!records.has(key)) records.set(key, find())
    return records.get(key)!
  }

  /** Asks `findMany` for those of the keys that are not known yet. `find` then has them all. */
  async findMany(reference: Reference, keys: ReadonlySet<string>, context: FieldContext): Promise<void> {
    const records = this.#recordsOf(reference)
    const missing = [...keys].filter((key) => !records.has(key))
    if (missing.length === 0) return
    const found = [...(await reference.findMany!([...missing], context))].filter((record) => record != null)
    const byKey = new Map(found.map((record) => [String(reference.key(record)), record]))
    for (const key of missing) records.set(key, Promise.resolve(byKey.get(key)))
  }

  #recordsOf(reference: Reference): Map<string, Promise<unknown>> {
    const find = Reflect.get(reference, 'find') as object
    if (!this.#records.has(find)) this.#records.set(find, new Map())
    return this.#records.get(find)!
  }
}

/** The lookups and async editors that a binder has yet to run. Nothing starts before `settle`, so nothing can be left running. */
export class PendingValues {
  #reads: { readonly pending: Pending; read(lookups: Lookups, context: FieldContext): unknown }[] = []
  /** The keys for each reference that has `findMany`. */
  #batches = new Map<Reference, { readonly keys: Set<string>; isList: boolean }>()

  /** The record that `reference` has for a key. */
  lookUp(reference: Reference, key: string, isInList: boolean): Pending {
    if (reference.findMany) {
      const batch = this.#batches.get(reference) ?? { keys: new Set<string>(), isList: false }
      batch.keys.add(key)
      batch.isList ||= isInList
      this.#batches.set(reference, batch)
    }
    const pending = new Pending('notFound')
    this.#reads.push({ pending, read: (lookups, context) => lookups.find(reference, key, context) })
    return pending
  }

  /** What an async editor will give. */
  defer(read: () => Promise<unknown>): Pending {
    const pending = new Pending('typeMismatch')
    this.#reads.push({ pending, read })
    return pending
  }

  /** Gives each `Pending` its value. It rejects if a lookup throws. */
  async settle(lookups: Lookups, context: FieldContext): Promise<void> {
    const batches = [...this.#batches].filter(([, { keys, isList }]) => isList || keys.size > 1)
    const reads = this.#reads
    this.#batches = new Map()
    this.#reads = []
    for (const [reference, { keys }] of batches) await lookups.findMany(reference, keys, context)
    await fewAtATime(reads, async (one) => {
      one.pending.value = await one.read(lookups, context)
    })
  }
}

/** Runs `work` for each item. After a failure it starts no more, and rejects once the running ones have ended. */
export async function fewAtATime<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const failures: unknown[] = []
  let next = 0
  const worker = async (): Promise<void> => {
    try {
      while (next < items.length && failures.length === 0) await work(items[next++]!)
    } catch (error) {
      failures.push(error)
    }
  }
  await Promise.all(items.slice(0, AT_A_TIME).map(worker))
  if (failures.length > 0) throw failures[0]
}
