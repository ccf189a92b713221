import { createHash } from 'node:crypto'
import type { Request } from '../config.js'
import type { StoredAnswer } from './stored-answer.js'
import type { SubmitRecord } from './submit.js'

/** One key of `once`. Times are epoch milliseconds. */
export interface KeyEntry extends SubmitRecord {
  /** A digest of the key, its owner, the method and the URL. */
  readonly id: string
  /** When it was last written. A running submit renews that; 0 means that it has stopped without an outcome. */
  readonly at: number
  readonly until: number
  /** Whether its response is too large for the list, and lies in `once-answer:<id>`. */
  readonly isApart?: boolean
}

const KEYS_IN_LIST = 16
/** How many owners' allowances the clients without a user or a session share. */
const ANONYMOUS_SHARE = 16
const LARGEST_IN_LIST = 2048

/**
 * The place of one key in the store. An owner's keys are spread over a fixed number of short lists, `once:<owner>:<n>`, in
 * which the oldest key makes room. That bounds them without an index, and one atomic exchange both checks and claims a key.
 */
export class KeyList {
  readonly #request: Request
  readonly #id: string
  readonly #key: string
  #entries: readonly KeyEntry[] = []

  /** `owner` is `''` for no one. `name` is the client's key with its method and URL. */
  constructor(request: Request, owner: string, name: string) {
    const digest = createHash('sha256')
      .update(JSON.stringify([owner, name]))
      .digest()
    const lists = Math.ceil(request.config.limits.onceKeys / KEYS_IN_LIST) * (owner === '' ? ANONYMOUS_SHARE : 1)
    this.#request = request
    this.#id = digest.toString('base64url', 4, 22)
    this.#key = `once:${createHash('sha256').update(owner).digest('base64url').slice(0, 22)}:${digest.readUInt32BE() % lists}`
  }

  /** Marks the key as running. If it is in use, this changes nothing and gives its entry. */
  async claim(): Promise<KeyEntry | undefined> {
    for (;;) {
      const found = this.#entries.find(({ id, until }) => id === this.#id && until > Date.now())
      if (found || (await this.#tryToPut({ state: 'running' }))) return found
    }
  }

  /** Looks at the store again. */
  async refresh(): Promise<void> {
    this.#entries = (await this.#request.store.read<{ entries: KeyEntry[] }>(this.#key))?.entries ?? []
  }

  /** Writes the key's entry, or frees the key for `undefined`. */
  async put(record: (SubmitRecord & { at?: number }) | undefined): Promise<void> {
    const { store, config } = this.#request
    const answer = record?.last?.answer
    const isApart = answer !== undefined && JSON.stringify(answer).length > LARGEST_IN_LIST
    if (isApart) await store.write(`once-answer:${this.#id}`, { answer }, config.onceSeconds)
    const entry = isApart ? { ...record!, isApart, last: { ...record!.last!, answer: undefined } } : record
    while (!(await this.#tryToPut(entry)));
  }

  /** The response that an entry has stored, if any. */
  async answerOf({ isApart, last }: KeyEntry): Promise<StoredAnswer | undefined> {
    return isApart
      ? (await this.#request.store.read<{ answer: StoredAnswer }>(`once-answer:${this.#id}`))?.answer
      : last?.answer
  }

  /** It gives `false` if another request has changed the list meanwhile. */
  async #tryToPut(record: SubmitRecord | undefined): Promise<boolean> {
    const { store, config } = this.#request
    const now = Date.now()
    const others = this.#entries.filter(({ id, until }) => id !== this.#id && until > now)
    const isIdle = ({ state, at }: KeyEntry): boolean =>
      state !== 'running' || now - at > config.limits.lockSeconds * 1000
    const dropped =
      record && others.length >= KEYS_IN_LIST ? others.filter(isIdle).slice(0, others.length + 1 - KEYS_IN_LIST) : []
    const entries = others.filter((entry) => !dropped.includes(entry))
    if (record) entries.push({ id: this.#id, at: now, until: now + config.onceSeconds * 1000, ...record })
    const outcome = await store.replace(this.#key, entries.length > 0 ? { entries } : undefined, config.onceSeconds)
    this.#entries = outcome.isReplaced ? entries : (outcome.found?.entries ?? [])
    if (outcome.isReplaced) for (const { id, isApart } of dropped) if (isApart) await store.delete(`once-answer:${id}`)
    return outcome.isReplaced
  }
}
