import type { BindingResult } from '../../binding/binding-result.js'
import type { Rejection } from '../../binding/rejection.js'
import type { FieldPath } from '../../commands/field-path.js'
import { trimText } from '../../commands/typed-text.js'
import { holdsFile } from '../../commands/values/values.js'
import { ValuePrinter } from '../../views/templates/value-printer.js'
import { addressOf, isRowKey, type Baseline, type Fingerprints } from './fingerprints.js'

/** The most of the other person's value that a message quotes. */
const LONGEST_QUOTE = 2000

/** One place while it is merged: where it was bound, where it ends up, and its address in the baseline. */
interface Place {
  readonly bound: FieldPath
  readonly merged: FieldPath
  readonly address: string
}

/**
 * Lays a person's edits over the record as it is now. What only the other person changed gets the new value. What both
 * changed stays as typed, with the error `changedMeanwhile`. Objects merge by field, keyed rows by key, and all else whole.
 */
export class Merge {
  /** Where each place that was bound ends up; nowhere if the other person's value has taken its place. */
  readonly #moves = new Map<string, FieldPath | undefined>()
  readonly #conflicts: Rejection[] = []
  /** The names of the places that hold, or have below them, text which could not be converted. */
  readonly #unreadable: ReadonlySet<string>
  readonly #seen = new Set<unknown>()

  constructor(
    private readonly result: BindingResult,
    private readonly prints: Fingerprints,
    private readonly baseline: Baseline,
  ) {
    const unbound = result.failedPaths.filter((path) => result.unbound.has(path.name) && !isRowKey(path))
    this.#unreadable = new Set(unbound.flatMap(({ steps }) => steps.map(({ name }) => name)))
  }

  /** Changes the result's command and errors. `current` is the command as the record alone fills it. */
  into(current: object): void {
    const { root, target } = this.result
    this.#merge({ bound: root, merged: root, address: '' }, target, current)
    this.#moveErrors()
  }

  /** Gives the value for a place. */
  #merge(place: Place, mine: unknown, theirs: unknown): unknown {
    const { bound, merged } = place
    const { scalar, item, rows } = bound.field
    this.#moves.set(bound.name, merged)
    if (bound.field.currentFile && mine !== undefined) this.#compareFile(place, mine)
    if (scalar ? !this.prints.counts(bound) || isRowKey(bound) : this.#seen.has(mine)) return mine
    if (!scalar && mine != null) this.#seen.add(mine)
    if (rows?.key !== undefined) return this.#mergeRows(place, (mine ?? []) as unknown[], (theirs ?? []) as unknown[])
    const isObject =
      !scalar && !item && mine != null && theirs != null && bound.narrowed(mine) === bound.narrowed(theirs)
    return isObject ? this.#mergeFields(place, mine, theirs) : this.#mergeWhole(place, mine, theirs)
  }

  /** The person has chosen a file, or has ticked Remove. That is a conflict if the record's file is not the one they saw. */
  #compareFile({ bound, merged, address }: Place, mine: unknown): void {
    const theirs = this.prints.storedFile(bound, this.result.target)
    if (this.prints.ofFile(theirs) === this.baseline.at(address) || (mine === null && !theirs)) return
    this.#conflict(merged, theirs ? undefined : 'clearedMeanwhile', theirs?.name ?? '')
  }

  #mergeFields({ bound, merged, address }: Place, mine: object, theirs: object): object {
    for (const [child, value] of bound.entriesOf(mine)) {
      const place = {
        bound: child,
        merged: merged.narrowed(mine).at(child.key),
        address: addressOf(address, child, child.key),
      }
      const chosen = this.#merge(place, value, child.valueInParent(theirs))
      if (chosen !== value) Reflect.set(mine, child.key, chosen)
    }
    return mine
  }

  #mergeWhole({ bound, merged, address }: Place, mine: unknown, theirs: unknown): unknown {
    const [before, now] = [this.baseline.at(address), this.prints.of(bound, theirs)]
    const typed = this.#printOfMine(bound, mine)
    if (now === before || now === typed) return mine
    if (typed === before && !holdsFile(bound, mine)) {
      this.#moves.set(bound.name, undefined)
      return theirs
    }
    this.#conflict(
      merged,
      now === '' && !bound.field.scalar?.isCheckbox ? 'clearedMeanwhile' : undefined,
      this.#describe(bound, theirs),
    )
    return mine
  }

  #mergeRows({ bound, merged, address }: Place, mine: readonly unknown[], theirs: readonly unknown[]): unknown[] {
    const others = new Map(theirs.map((row, index) => [this.prints.keyOf(bound.at(index), row), row]))
    others.delete('')
    const rows: unknown[] = []
    for (const [index, row] of mine.entries()) {
      const keyPath = bound.at(index).at(bound.field.rows!.key!)
      // Binding keeps a key that the record no longer has as text that was typed.
      const key = trimText(this.result.typed.get(keyPath.name)?.[0] ?? this.prints.keyOf(bound.at(index), row))
      const place = {
        bound: bound.at(index),
        merged: merged.at(rows.length),
        address: addressOf(address, bound.first, key),
      }
      const before = key === '' ? '' : this.baseline.at(place.address)
      this.#moves.set(place.bound.name, place.merged)
      if (others.has(key)) rows.push(this.#merge(place, row, others.get(key)))
      else if (before === '') rows.push(row)
      else if (before === this.#printOfMine(place.bound, row)) this.#moves.set(place.bound.name, undefined)
      else {
        this.#moves.set(keyPath.name, undefined)
        this.#conflict(place.merged, 'rowRemovedMeanwhile', this.#describe(place.bound, row))
        Reflect.set(row as object, keyPath.key, undefined)
        rows.push(row)
      }
      others.delete(key)
    }
    for (const [key, row] of others) {
      const before = this.baseline.at(addressOf(address, bound.first, key))
      if (before === '') rows.push(row)
      else if (before !== this.prints.of(bound.first, row))
        this.#conflict(merged, 'removedRowChanged', this.#describe(bound.first, row))
    }
    return rows
  }

  /** Text that could not be converted is an edit, though the command still has the record's value. */
  #printOfMine(path: FieldPath, value: unknown): string | undefined {
    return this.#unreadable.has(path.name) ? undefined : this.prints.of(path, value)
  }

  /** `sentence` is the code of a message that is more exact than that of `changedMeanwhile`. */
  #conflict(path: FieldPath, sentence: string | undefined, other: string): void {
    const quoted = other.length > LONGEST_QUOTE ? `${other.slice(0, LONGEST_QUOTE)}…` : other
    const message = sentence && this.#message(sentence)
    this.#conflicts.push({ code: 'changedMeanwhile', path, isBuiltIn: true, args: [quoted], message })
  }

  /** A value as a person reads it, without what does not count. */
  #describe(path: FieldPath, value: unknown): string {
    const printer = new ValuePrinter(this.result, { shows: (leaf) => this.prints.counts(leaf) })
    return printer.print(path, path.field.scalar?.isCheckbox ? (value ?? false) : value)
  }

  #message(code: string): string {
    const { messages, context } = this.result.owner.conversion.config
    return messages.resolve(code, undefined, context)
  }

  /** Has each error, and each text that was typed, follow its place. */
  #moveErrors(): void {
    const { result } = this
    // Rows that the other person added were not sent, which looked like an attempt to remove them.
    const rejections = result.rejections.filter(({ code, path }) => code !== 'notAllowed' || !path?.field.rows)
    const moved = (name: string): string[] => [this.#moved(result.root.find(name))?.name ?? []].flat()
    const typed = [...result.typed].flatMap(([name, texts]) => moved(name).map((to) => [to, texts] as const))
    const unbound = [...result.unbound].flatMap(moved)
    result.retain(() => false)
    for (const conflict of this.#conflicts) result.add(conflict)
    for (const rejection of rejections) {
      const path = this.#moved(rejection.path)
      if (path || !rejection.path) result.add({ ...rejection, path })
    }
    result.typed.clear()
    result.unbound.clear()
    for (const [name, texts] of typed) result.typed.set(name, texts)
    for (const name of unbound) result.unbound.add(name)
  }

  #moved(path: FieldPath | undefined): FieldPath | undefined {
    const nearest = path?.steps.findLast(({ name }) => this.#moves.has(name))
    if (!nearest) return path
    const place = this.#moves.get(nearest.name)
    return place && this.result.root.find(place.name + path!.name.slice(nearest.name.length))?.in(this.result.target)
  }
}
