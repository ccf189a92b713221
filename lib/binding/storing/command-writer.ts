import type { FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { RequestError } from '../../errors.js'
import { quote } from '../../text/wording.js'

/** How far one request may grow a command. */
export interface GrowthLimits {
  readonly nestedPaths: boolean
  /** Without `nestedPaths`, whether a name inside a missing object is passed over, and not refused. */
  readonly ignoresInvalid: boolean
  readonly collectionSize: number
  /** How many values a repeated name may give a list. */
  readonly listSize: number
  /** Objects, collections and the gaps in lists all count against this one budget. */
  readonly objects: number
}

/** The empty objects that were made only to fill the gaps in a list. */
export const gapFillers: WeakSet<object> = new WeakSet()

/** What a value is stored in. */
export type Holder = Record<string, unknown> | unknown[] | Map<string, unknown>

/** Stores values in a command, and creates the objects and collections that lead to them. */
export class CommandWriter {
  #grown = 0
  #hasGaps = false
  /** A set has no indexes, so it is written as an array and put back by `finish`. */
  #openSets: Map<Set<unknown>, unknown[]> | undefined

  constructor(
    private readonly target: object,
    private readonly limits: GrowthLimits,
  ) {}

  /** The object or collection that `path` lies in, created if need be; `undefined` if the name is to be ignored. */
  holderOf(path: FieldPath): Holder | undefined {
    let holder = this.target as Holder
    const { steps } = path
    for (let depth = 0; depth < steps.length - 1; depth++) {
      const step = steps[depth]!
      let value = this.read(holder, step)
      if (value == null) {
        if (!this.limits.nestedPaths) {
          if (this.limits.ignoresInvalid) return undefined
          const message = `The parameter ${quote(path.name)} lies in ${quote(step.name)}, which does not exist.`
          throw RequestError.own(message, { code: 'invalidParameter' })
        }
        this.checkIndex(holder, step, path)
        value = this.create(step.field, path)
        this.write(holder, step, value)
      }
      if (this.#hasGaps) gapFillers.delete(value as object)
      holder = step.field.item && value instanceof Set ? this.#open(value) : (value as Holder)
    }
    this.checkIndex(holder, path, path)
    return holder
  }

  /** Stores a value in the holder that `holderOf` gave. */
  write(holder: Holder, path: FieldPath, value: unknown): void {
    const { key } = path
    if (path.parent!.field.item && holder instanceof Map) return void holder.set(key as string, value)
    if (!Array.isArray(holder)) return void ((holder as Record<string, unknown>)[key] = value)
    while (holder.length < (key as number)) {
      const { item } = path.parent!.field
      const isCreated = !item!.scalar && !item!.union
      if (!isCreated) this.#spend(path)
      const filler = isCreated ? this.create(item!, path) : (item!.createDefault?.() ?? null)
      this.#hasGaps = true
      if (isCreated) gapFillers.add(filler as object)
      holder.push(filler)
    }
    holder[key as number] = value
  }

  /** A new empty object or collection, paid for by the parameter `cause`. */
  create(field: FieldDefinition, cause: FieldPath): unknown {
    this.#spend(cause)
    return new (field.command?.() ?? (field.type as new () => unknown))()
  }

  /** Refuses to grow a list past the limit. Elements that exist already are spared. */
  checkIndex(holder: Holder, { key }: FieldPath, cause: FieldPath): void {
    const limit = this.limits.collectionSize
    if (!Array.isArray(holder) || (key as number) < Math.max(limit, holder.length)) return
    const message = `The parameter ${quote(cause.name)} has an index past the limit collectionSize (${limit}).`
    throw RequestError.own(message, { code: 'limitExceeded' })
  }

  /** Refuses more values for a list than a form may send. Those that a separator gives are not counted as parameters. */
  checkSize(list: FieldPath, size: number): void {
    const { listSize, objects } = this.limits
    const [name, limit] =
      list.field.separator && objects < listSize ? ['objects', objects] : ['collectionSize', listSize]
    if (size <= limit) return
    const message = `The parameter ${quote(list.name)} has more values than the limit ${name} (${limit}).`
    throw RequestError.own(message, { code: 'limitExceeded' })
  }

  /** What a holder has at a place. */
  read(holder: Holder, path: FieldPath): unknown {
    if (path.parent!.field.item && holder instanceof Map) return holder.get(path.key as string)
    return (holder as Record<string, unknown>)[path.key]
  }

  finish(): void {
    if (!this.#openSets) return
    for (const [set, elements] of this.#openSets) {
      set.clear()
      for (const element of elements) if (element !== null) set.add(element)
    }
  }

  #open(set: Set<unknown>): unknown[] {
    const elements = (this.#openSets ??= new Map()).get(set) ?? [...set]
    this.#openSets.set(set, elements)
    return elements
  }

  #spend(cause: FieldPath): void {
    if (++this.#grown <= this.limits.objects) return
    const message = `The parameter ${quote(cause.name)} grows the command past the limit objects (${this.limits.objects}).`
    throw RequestError.own(message, { code: 'limitExceeded' })
  }
}
