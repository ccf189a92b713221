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
    public code: 'typeMismatch' | 'notFound' | 'ambiguous',
  ) {}
}

/** The records that one call has found, by their keys. */
type Found = Promise<ReadonlyMap<string, unknown>>

/** The keys that one call is to look up, and the values that wait for them. */
interface Batch {
  readonly reference: Reference
  readonly keys: string[]
  readonly pending: Pending[]
  isList: boolean
}

/** The records that one request has looked up, so that it asks for each key, and each list of choices, only once. */
export class Lookups {
  /** The choices that each `sourceOf` gave. */
  readonly choices: Map<object, readonly unknown[]> = new Map()
  /** For each reference with `search` or `dependsOn`, what stands in for it, by the values of its siblings. */
  readonly bound: Map<object, Map<string, Reference>> = new Map()
  /** For each `sourceOf`, the call that was asked for each key. */
  readonly #calls = new Map<object, Map<string, Found>>()

  /** The record of each key; `undefined` where there is none. Several keys need the reference's `findMany`. */
  async find({ reference, keys, isList }: Batch, context: FieldContext): Promise<unknown[]> {
    const source = sourceOf(reference, 'find')
    const calls = this.#calls.get(source) ?? new Map<string, Found>()
    this.#calls.set(source, calls)
    const missing = [...new Set(keys)].filter((key) => !calls.has(key))
    if (missing.length > 0) {
      const takesMany = reference.findMany !== undefined && (isList || missing.length > 1)
      const call = takesMany ? findMany(reference, [...missing], context) : findOne(reference, missing[0]!, context)
      for (const key of missing) calls.set(key, call)
    }
    const distinct = [...new Set(keys.map((key) => calls.get(key)!))]
    const found = new Map((await Promise.all(distinct)).map((records, index) => [distinct[index], records]))
    return keys.map((key) => found.get(calls.get(key))!.get(key) ?? undefined)
  }
}

/** What decides a reference's records. Fields share the results of one function, unless it can tell them apart by `this`. */
export function sourceOf(reference: Reference, name: 'find' | 'choices'): object {
  const method = Reflect.get(reference, name) as () => unknown
  return Object.hasOwn(reference, name) && !/\b(?:this|super)\b/.test(String(method)) ? method : reference
}

async function findOne(reference: Reference, key: string, context: FieldContext): Found {
  return new Map([[key, await reference.find(key, context)]])
}

async function findMany(reference: Reference, keys: string[], context: FieldContext): Found {
  const found = new Map<string, unknown>()
  for (const record of await reference.findMany!(keys, context)) {
    if (record != null) found.set(String(reference.key(record)), record)
  }
  return found
}

/** The lookups and async editors that a binder has yet to run. Nothing starts before `settle`, so nothing can be left running. */
export class PendingValues {
  /** One for each reference that has `findMany`. They start first, so that they have their keys to themselves. */
  readonly #batches = new Map<Reference, Batch>()
  readonly #singles: Batch[] = []
  readonly #reads: (() => Promise<void>)[] = []

  /** The record that `reference` has for a key. */
  lookUp(reference: Reference, key: string, isInList: boolean, pending: Pending = new Pending('notFound')): Pending {
    let batch = this.#batches.get(reference)
    if (!batch) {
      batch = { reference, keys: [], pending: [], isList: false }
      if (reference.findMany) this.#batches.set(reference, batch)
      else this.#singles.push(batch)
    }
    batch.keys.push(key)
    batch.pending.push(pending)
    batch.isList ||= isInList
    return pending
  }

  /** What an async editor will give. */
  defer(read: () => Promise<unknown>): Pending {
    const pending = new Pending('typeMismatch')
    this.#reads.push(async () => void (pending.value = await read()))
    return pending
  }

  /** Gives each `Pending` its value. It rejects if a lookup throws. */
  settle(lookups: Lookups, context: FieldContext): Promise<void> {
    return fewAtATime([...this.#batches.values(), ...this.#singles, ...this.#reads], async (work) => {
      if (typeof work === 'function') return work()
      const records = await lookups.find(work, context)
      for (let index = 0; index < records.length; index++) work.pending[index]!.value = records[index]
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
