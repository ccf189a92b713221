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
  /**
   * In one atomic step: if the key holds `expected`, writes `text`, and either way gives what the key held before.
   * `undefined` stands for no value. It is used only with `takesOptions`, and only if no subclass below it overrides
   * `get`, `set` or `delete`. Otherwise those three and `lock` do its work.
   */
  compareAndExchange?(
    key: string,
    expected: string | undefined,
    text: string | undefined,
    ttlSeconds: number,
    options?: StoreOptions,
  ): Promise<string | undefined>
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
  return store.takesOptions === true && !isOverridden(store, method, 'takesOptions')
}

/** Whether `compareAndExchange` is the one of `Store`, and reaches the same values as the store's other methods. */
export function canExchange(store: Store): boolean {
  return (
    typeof store.compareAndExchange === 'function' &&
    takesOptions(store, 'compareAndExchange') &&
    !(['get', 'set', 'delete'] as const).some((method) => isOverridden(store, method, 'compareAndExchange'))
  )
}

/** Whether a subclass of the class that has `member` defines `method`. */
function isOverridden(store: Store, method: keyof Store, member: keyof Store): boolean {
  for (let owner: unknown = store; owner; owner = Object.getPrototypeOf(owner)) {
    if (Object.hasOwn(owner, member)) return false
    if (Object.hasOwn(owner, method)) return true
  }
  return false
}
