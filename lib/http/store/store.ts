/** Where sessions, forms and locks are kept. */
export interface Store {
  /** The text under `key`, or nothing if there is none or it has expired. */
  get(key: string, options?: StoreOptions): Promise<string | undefined | null>
  set(key: string, text: string, ttlSeconds: number, options?: StoreOptions): Promise<void>
  delete(key: string, options?: StoreOptions): Promise<void>
  /**
   * Runs `work` while no one else, in any process, runs under the same key. The key's value is left alone. A store whose
   * locks can be lost gives `work` a fencing token.
   */
  lock<T>(key: string, work: (token?: unknown) => Promise<T>, options?: StoreOptions): Promise<T>
  /** A store is passed `options` only if this is `true`. A subclass says so again for the methods that it overrides. */
  readonly takesOptions?: boolean
}

/** What a store may use to serve a call better. It may ignore any of it. */
export interface StoreOptions {
  /** The fencing tokens of the locks that the caller holds. A write must fail if one of those locks has been lost. */
  readonly tokens?: readonly unknown[]
  /** For `set`: the client has yet to show that it keeps cookies. A full store should drop such values first. */
  readonly provisional?: boolean
  /** For `lock`: aborts when the caller stops waiting. */
  readonly signal?: AbortSignal
}

/** Says of a class that its own methods take options, and nothing of those that a subclass overrides. */
export function takeOptions(type: { readonly prototype: Store }): void {
  Object.assign(type.prototype, { takesOptions: true })
}

/** Whether a method is passed options. An override that has not asked for them may have a parameter of its own there. */
export function takesOptions(store: Store, method: keyof Store): boolean {
  if (store.takesOptions !== true) return false
  for (let owner: unknown = store; owner; owner = Object.getPrototypeOf(owner)) {
    if (Object.hasOwn(owner, 'takesOptions')) return true
    if (Object.hasOwn(owner, method)) return false
  }
  return true
}
