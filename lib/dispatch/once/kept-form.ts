import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { DataBinder } from '../../binding/data-binder.js'
import type { CommandType } from '../../commands/command.js'
import type { UploadedFile } from '../../http/body/uploads.js'
import { limitExceeded } from '../../http/limits.js'
import { isFromBrowser } from '../../http/request/browser.js'
import { controlsOf } from '../../http/request/form-controls.js'
import type { HandlerMethod } from '../../http/request/handler-method.js'
import { DispatcherRequest } from '../../http/request/request.js'
import { isId, newId } from '../../http/store/ids.js'
import type { Records } from '../../http/store/records.js'
import { CommandStorage } from '../../http/store/stored-command.js'
import { holdsUnseen, revised, REVISION_FIELD, type Revisions } from './form-revisions.js'
import { KeptUploads, uploadsIn } from './kept-uploads.js'
import type { StoredError } from './stored-errors.js'
import type { InvalidSubmitCode, SubmitRecord } from './submit.js'

/** What a controller keeps of a form between requests. Commands are in their stored form. */
export interface FormContents {
  command?: unknown
  errors?: readonly StoredError[]
  /** The page that a wizard is on. */
  page?: number
  /** A wizard's command without anyone's answers. */
  initial?: unknown
  /** The lists of `initial` that were posted to their last row, with their lengths. */
  rows?: Record<string, number>
  /** The addresses of the rows that posts have removed, and a command that still has them. */
  removed?: { readonly addresses: readonly string[]; readonly command: unknown }
  /** The pages that must be passed before a wizard can finish, because it replaces one whose answers are gone. */
  unpassed?: readonly number[]
  /** A digest of the URL at which a browser is shown the form. It is stored before the form has a command. */
  address?: string
  /** Whether the record that the form edits has changed, so that the form cannot be saved. */
  isStale?: boolean
  revisions?: Revisions
}

/** Format 1 of `form:<owner>:<id>`. `forms:<owner>` lists a session's ids, as `{ ids }`, the latest last. */
export interface FormRecord extends SubmitRecord {
  /** The mount's prefix and the first pattern of the controller that the form belongs to. */
  readonly home: string
  /** A digest of the key of the user to whom it was shown. A session may outlive one login and serve another. */
  readonly user?: string
  readonly contents: FormContents
}

/** For each session. The one that was used longest ago makes room. */
const MOST_FORMS = 25

/** A form on the server, as one request sees it. */
export class KeptForm {
  contents: FormContents = {}
  /** What is kept in place of `contents` if this request ends the form. */
  remains: FormContents = {}
  /** Set before the hook that submits or cancels is called. */
  ending: 'done' | 'cancelled' | undefined
  /** Whether the request has shown the form, so that it can be sent again. */
  isShown = false
  /** The files that the form holds as it was shown. */
  shownFiles: readonly UploadedFile[] = []
  /** A copy of the command as the store held it when this submit came. */
  before: object | undefined
  /** Why this new form takes the place of the one that was sent, and what that one held. */
  replaces: { readonly code: InvalidSubmitCode | 'loginEnded'; readonly contents?: FormContents } | undefined
  /** Only a new form is written when it is shown. An older one is written under its lock, or not at all. */
  readonly #isNew: boolean
  readonly #request: DispatcherRequest
  readonly #handler: HandlerMethod
  #owner: string | undefined

  constructor(
    request: DispatcherRequest,
    handler: HandlerMethod,
    readonly id: string = newId(),
    owner?: string,
  ) {
    this.#request = request
    this.#handler = handler
    this.#owner = owner
    this.#isNew = owner === undefined
  }

  /** The form that a request names, if its session could have one by that id. It is yet to be read. */
  static async named(
    request: DispatcherRequest,
    handler: HandlerMethod,
    id: string | null,
  ): Promise<KeptForm | undefined> {
    const session = isId(id) ? await request.session({ create: false }) : undefined
    return session && new KeptForm(request, handler, id!, session.owner)
  }

  get key(): string {
    return this.#keyOf(this.id)
  }

  get uploads(): KeptUploads {
    return new KeptUploads(this.#request, this.#owner!, this.id)
  }

  /** What a page must send back. */
  get hiddenFields(): Record<string, string> {
    const { page, revisions } = this.contents
    // A program may send the fields of its first page with every post, and must not be told that those are out of date.
    const hasRevision = revisions !== undefined || isFromBrowser(this.#request.ctx.req)
    return {
      _form: this.id,
      ...(page !== undefined && { _page: String(page) }),
      ...(hasRevision && { [REVISION_FIELD]: String(revisions?.current ?? 0) }),
    }
  }

  /** A new form with the same contents. The submit has made its removals final. */
  successor(): KeptForm {
    return Object.assign(new KeptForm(this.#request, this.#handler), {
      contents: { ...this.contents, removed: undefined },
    })
  }

  /** Takes back that the form was ended or shown, since the work that did so has been rolled back. */
  reopen(): void {
    this.ending = undefined
    this.isShown = false
    this.remains = {}
  }

  /** The record, if the form is this controller's. */
  async read(): Promise<FormRecord | undefined> {
    const record = await this.#records.read<FormRecord>(this.key)
    if (record?.home !== this.#home || (record.user && record.user !== this.#request.authentication?.digest))
      return undefined
    this.contents = { ...record.contents }
    return record
  }

  write(record: Omit<FormRecord, 'home'>): Promise<void> {
    const { idleSeconds } = this.#request.config.sessions
    return this.#records.write(
      this.key,
      { ...record, home: this.#home, user: this.#request.authentication?.digest },
      idleSeconds,
      { sealSecrets: true },
    )
  }

  /** A command as it is now, in its stored form. */
  stored(command: object): Promise<unknown> {
    return this.#storage.store(command)
  }

  /** A new copy of a stored command, if it can be one of `type`. */
  restore<T extends object>(stored: unknown, type: CommandType<T> | undefined): Promise<T | undefined> {
    return this.#storage.restore(stored, type)
  }

  /** Keeps the uploads of a command that is about to be shown, and gives whether there was room for them all. */
  async keepUploads(result: BindingResult, evenRejected = false): Promise<boolean> {
    if (uploadsIn(result.target).length === 0) return true
    this.#owner ??= (await this.#request.session()).owner
    return this.uploads.keep(result, evenRejected)
  }

  /** Whether the command holds answers that the posted page neither showed nor sent. */
  holdsUnseen(result: BindingResult, pageFields: readonly string[] = []): boolean {
    const { revisions } = this.contents
    const seen = controlsOf(this.#request).get(REVISION_FIELD)
    if (!revisions || !this.before || seen === null) return false
    return holdsUnseen(revisions, Number(seen) || 0, this.before, result, pageFields)
  }

  /** Notes what this submit has changed in a command that is about to be shown. */
  revise(result: BindingResult): void {
    const { contents, before } = this
    if (before) contents.revisions = revised(contents.revisions, before, result, this.#request.config.limits.formSize)
  }

  /** Keeps the command, and leaves the form open for a submit. */
  async show(command: object): Promise<void> {
    const { limits } = this.#request.config
    const stored = await this.stored(command)
    // Each post adds to what the earlier ones left, so the limits of one request do not bound it.
    if (JSON.stringify(stored).length > limits.formSize) throw limitExceeded('The form', 'formSize', limits)
    this.contents.command = stored
    this.isShown = true
    this.shownFiles = uploadsIn(command).map(({ file }) => file)
    if (this.#isNew) await this.create()
  }

  /** Writes a new form to the store. */
  async create(): Promise<void> {
    this.#owner ??= (await this.#request.session()).owner
    await Promise.all([this.markUsed(), this.write({ state: 'open', contents: this.contents })])
  }

  /** Puts the form last in its session's list, and removes the first if the list is full. */
  async markUsed(): Promise<void> {
    const records = this.#records
    const listKey = `forms:${this.#owner}`
    const { maxSeconds } = this.#request.config.sessions
    const read = async (): Promise<string[]> => (await records.read<{ ids: string[] }>(listKey))?.ids ?? []
    if (!this.#isNew && (await read()).at(-1) === this.id) return
    await records.lock(listKey, async () => {
      const ids = [...(await read()).filter((id) => id !== this.id), this.id]
      const dropped = ids.slice(0, -MOST_FORMS)
      if (dropped.length > 0 && KeptUploads.areInUse(this.#request)) {
        for (const id of dropped) new KeptUploads(this.#request, this.#owner!, id).removeAfterResponse()
      }
      await Promise.all([
        ...dropped.map((id) => records.delete(this.#keyOf(id))),
        records.write(listKey, { ids: ids.slice(-MOST_FORMS) }, maxSeconds),
      ])
    })
  }

  #keyOf(id: string): string {
    return `form:${this.#owner}:${id}`
  }

  get #home(): string {
    return this.#request.prefix + this.#handler.firstPattern
  }

  get #storage(): CommandStorage {
    const request = this.#request
    const binderFor = (command: object): Awaitable<DataBinder> =>
      this.#handler.controller.createBinder(request, command)
    return new CommandStorage({ config: request.binderConfig, binderFor })
  }

  get #records(): Records {
    return this.#request.store
  }
}
