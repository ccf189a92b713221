import { createHash } from 'node:crypto'
import { isRecord } from '../../binding/data-walk.js'
import { LongNumber } from '../../binding/submission.js'
import { isOversized } from '../../commands/upload.js'
import type { HandlerMethod } from '../../http/request/handler-method.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import type { Request } from '../config.js'
import { REVISION_FIELD } from './form-revisions.js'
import { recordAnswer, replay, storedFailure, type StoredAnswer } from './stored-answer.js'

/** How a submit stands in the store. */
export interface SubmitRecord {
  /** `running` outlives a submit only if its process died, lost the store, or never learned how its commit ended. */
  readonly state: 'open' | 'running' | 'done' | 'cancelled'
  /** The latest submit: its number, a digest of its values, and how it ended. */
  readonly last?: { readonly serial: number; readonly digest: string; readonly answer?: StoredAnswer }
}

/** Why a submit was not accepted; also the code of the message that says so. */
export type InvalidSubmitCode = 'formExpired' | 'formSubmitted' | 'formInterrupted'

/** What a submit needs of the action that it runs. */
export interface SubmitHost extends HandlerMethod {
  readonly request: Request
  readonly isFromPage: boolean
  readonly work: 'undone' | 'done' | 'uncertain'
  hold(key: string): Promise<void>
  refuse(code: InvalidSubmitCode): void
}

/**
 * A request that is to run at most once. It is marked as running before its work starts, and its response is stored
 * before any copy of it goes on. A subclass says where that is stored.
 */
export abstract class Submit {
  protected digest = ''
  #recorded: (() => Promise<StoredAnswer | undefined>) | undefined

  constructor(protected readonly host: SubmitHost) {}

  /** Waits until no other request runs this submit, outside any transaction. It gives `false` if it has responded itself. */
  abstract takeTurn(): Promise<boolean>

  /** Stores how the submit ended. If its work is undone, it may be sent again. */
  protected abstract end(answer: StoredAnswer | undefined, hasFailed: boolean): Promise<void>

  /** Stores the response that has been rendered, if this request ran the submit. */
  async storeResponse(): Promise<void> {
    if (!this.#recorded) return
    // A copy that gets this response follows its redirect at once, and must find the session as the submit left it.
    await this.host.request.sessions?.publish()
    await this.#finish(await this.#recorded(), false)
  }

  /** Stores the error that nothing handled, if this request ran the submit. */
  async storeFailure(error: unknown): Promise<void> {
    if (this.#recorded) await this.#finish(storedFailure(error), true)
  }

  protected get isRunning(): boolean {
    return this.#recorded !== undefined
  }

  /** Call it once the store has the submit as running. */
  protected start(): void {
    this.#recorded = recordAnswer(this.host.request.ctx)
  }

  /** Whether the request may run, or why not. A copy of a submit that has ended, or that it waited for, gets that response. */
  protected verdictOn({ state, last }: SubmitRecord, hasWaited: boolean): 'run' | 'repeated' | InvalidSubmitCode {
    if (state === 'running') return 'formInterrupted'
    if (last?.answer && last.digest === this.digest && (state !== 'open' || hasWaited)) return this.#repeat(last.answer)
    return state === 'open' ? 'run' : state === 'done' ? 'formSubmitted' : 'formExpired'
  }

  async #finish(answer: StoredAnswer | undefined, hasFailed: boolean): Promise<void> {
    this.#recorded = undefined
    await this.end(answer, hasFailed)
  }

  /** The first request has been through the error handlers already, so a repeated failure goes past them. */
  #repeat(answer: StoredAnswer): 'repeated' {
    const { ctx, errors } = this.host.request
    try {
      replay(ctx, answer)
    } catch (error) {
      throw errors.markUnhandled(error as Error)
    }
    return 'repeated'
  }
}

/** A digest of all that a request sent. The order of names does not count, and the two clicks of a double click may hit an image button a pixel apart. */
export async function digestOf(
  { path, parameters, files, body, input }: DispatcherRequest,
  salt: string,
): Promise<string> {
  const values = [...parameters]
    .filter(([name]) => name !== REVISION_FIELD)
    .map(([name, value]) => [name, /^_.*\.[xy]$/.test(name) ? '' : value] as const)
  values.sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
  const uploads = [...files].map(([field, { name, size }]) => [field, name, size])
  const hash = createHash('sha256').update(JSON.stringify([salt, path, values, uploads]))
  for (const file of files.values())
    if (!isOversized(file)) for await (const chunk of file.stream()) hash.update(chunk as Buffer)
  const source = input.body?.source
  if (source && 'data' in source && source.notation === 'json') hash.update(canonical(source.data))
  else if (body !== undefined) hash.update(input.body?.bytes ?? JSON.stringify(body))
  return hash.digest('base64url')
}

/** One text for all spellings of a JSON value, since a client may write its retry with the keys in another order. */
function canonical(value: unknown): string {
  if (value instanceof LongNumber) return String(value.value ?? value.text)
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`
  if (!isRecord(value)) return JSON.stringify(value)
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`)
  return `{${members.sort().join()}}`
}
