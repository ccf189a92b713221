import type { CommandType } from '../commands/command.js'
import { isCommand, planOf } from '../commands/plan.js'
import type { Address, Exchange } from '../http/exchange.js'
import { isId, newId, type Records } from '../http/store.js'
import { fromStored, toStored } from '../http/stored-value.js'
import type { StoredAnswer } from './stored-answer.js'
import type { StoredError } from './stored-errors.js'

/** What a controller keeps of a form between requests. Commands are in their stored form. */
export interface FormContents {
  command?: unknown
  errors?: readonly StoredError[]
  /** A wizard's page, and its command before any page was posted. */
  page?: number
  initial?: unknown
}

/** Format 1 of `form:<owner>:<id>`. `forms:<owner>` lists a session's ids, as `{ ids }`, the latest last. */
export interface FormRecord {
  /** The first pattern of the controller that the form belongs to. */
  readonly home: string
  /** `running` outlives a submit only if its process died. */
  readonly state: 'open' | 'running' | 'done'
  readonly contents: FormContents
  /** The latest submit: its number, a digest of its values, and how it ended. */
  readonly last?: { readonly serial: number; readonly digest: string; readonly answer?: StoredAnswer }
}

/** Why a submit was not accepted; also the code of the message that says so. */
export type Refusal = 'formExpired' | 'formSubmitted' | 'formInterrupted'

/** For each session. The one that was used longest ago makes room. */
const MOST_FORMS = 25

const current = new WeakMap<Address, KeptForm>()

/** A form on the server, as one request sees it. */
export class KeptForm {
  contents: FormContents = {}
  /** Whether the request has shown the form, so that it can be sent again. */
  isShown = false
  /** Why this new form takes the place of the one that was sent, and what that one held. */
  replaces: { readonly refusal: Refusal; readonly contents?: FormContents } | undefined

  private constructor(
    private readonly exchange: Exchange,
    readonly id: string,
    /** Only a new form is written when it is shown. An older one is written under its lock, or not at all. */
    private readonly isNew: boolean,
  ) {
    current.set(exchange.address, this)
  }

  /** The form of this request; a new one if it has none. */
  static of(exchange: Exchange): KeptForm {
    return current.get(exchange.address) ?? KeptForm.create(exchange)
  }

  static create(exchange: Exchange): KeptForm {
    return new KeptForm(exchange, newId(), true)
  }

  /** The form that a request names, if its session could have one by that id. It is yet to be read. */
  static async named(exchange: Exchange, id: string | null): Promise<KeptForm | undefined> {
    return isId(id) && (await exchange.session({ create: false })) ? new KeptForm(exchange, id, false) : undefined
  }

  async key(): Promise<string> {
    return `form:${(await this.exchange.session()).owner}:${this.id}`
  }

  /** The record, if the form is this controller's. */
  async read(key: string): Promise<FormRecord | undefined> {
    const record = await this.#records.read<FormRecord>(key)
    if (record?.home !== this.exchange.address.target!.home) return undefined
    this.contents = { ...record.contents }
    return record
  }

  write(key: string, record: Omit<FormRecord, 'home'>): Promise<void> {
    const { site, address } = this.exchange
    return this.#records.write(key, { ...record, home: address.target!.home }, site.sessions.idleSeconds)
  }

  /** Keeps the command as it is now. */
  hold(command: object): void {
    this.contents.command = toStored(command, this.exchange.site.editors)
  }

  /** A new copy of a stored command, unless it is not of the class that the controller has today. */
  restore<T extends object>(stored: unknown, type: CommandType<T> | undefined): T | undefined {
    const command = fromStored(stored, this.exchange.site.editors, type && planOf(type).root.field)
    return (type ? command instanceof type : isCommand(command)) ? (command as T) : undefined
  }

  /** Keeps the command, and leaves the form open for a submit. */
  async show(command: object): Promise<void> {
    this.hold(command)
    this.isShown = true
    if (!this.isNew) return
    const key = await this.key()
    await this.write(key, { state: 'open', contents: this.contents })
    await this.markUsed(key)
  }

  /** Puts the form last in its session's list, and removes the first if the list is full. */
  async markUsed(key: string): Promise<void> {
    const records = this.#records
    const folder = key.slice(0, -this.id.length)
    const listKey = `forms:${folder.slice('form:'.length, -1)}`
    await records.lock(listKey, async () => {
      const known = (await records.read<{ ids: string[] }>(listKey))?.ids ?? []
      if (known.at(-1) === this.id) return
      const ids = [...known.filter((id) => id !== this.id), this.id]
      for (const id of ids.splice(0, Math.max(0, ids.length - MOST_FORMS))) await records.delete(folder + id)
      await records.write(listKey, { ids }, this.exchange.site.sessions.maxSeconds)
    })
  }

  get #records(): Records {
    return this.exchange.site.recordsFor(this.exchange.ctx)
  }
}
