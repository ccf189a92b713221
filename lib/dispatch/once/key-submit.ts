import { setTimeout } from 'node:timers/promises'
import { ConfigurationError, RequestError, StoreError } from '../../errors.js'
import { hasClientLeft } from '../../http/body/body-stream.js'
import { LockTimeoutError } from '../../http/store/records.js'
import { KeyList, type KeyEntry } from './key-list.js'
import type { StoredAnswer } from './stored-answer.js'
import { digestOf, Submit, type SubmitHost } from './submit.js'

/** How often a running submit shows that its process is alive. */
const BEAT_MILLISECONDS = 1000
/** A submit counts as dead once a copy has seen no beat for this long. The clocks of two servers may differ by more. */
const SILENCE_MILLISECONDS = 5000
const CLOCK_MARGIN_MILLISECONDS = 10_000
/** A double click needs the first response's cookies. Later they could bring back a login that has ended. */
const COOKIE_MILLISECONDS = 60_000

const FOR_PROGRAMS = {
  formSubmitted: [
    422,
    'This Idempotency-Key was used for a request with other values, or for one whose response was not kept.',
  ],
  formInterrupted: [
    409,
    'The first request with this Idempotency-Key was interrupted, and may have gone through. Check before you use a new key.',
  ],
} as const

/** The submit of an action with `once`, under the key that its form or its `Idempotency-Key` gave. */
export class KeySubmit extends Submit {
  #owner = ''
  #list!: KeyList
  #timer: NodeJS.Timeout | undefined
  #beating: Promise<void> | undefined

  /** `isOurs` says that `f.state()` made the key, so that no one can guess it. */
  constructor(
    host: SubmitHost,
    private readonly key: string,
    private readonly isOurs: boolean,
  ) {
    super(host)
  }

  async takeTurn(): Promise<boolean> {
    const { request } = this.host
    this.digest = await digestOf(request, this.key)
    this.#owner = await this.#currentOwner()
    this.#list = this.#listOf(this.#owner)
    const entry = await this.#claimOrOutlast()
    if (!entry) {
      this.start()
      this.#timer = setInterval(() => this.#beat(), BEAT_MILLISECONDS).unref()
      return true
    }
    const stored = entry.last?.digest === this.digest ? await this.#list.answerOf(entry) : undefined
    const answer = stored && Date.now() - entry.at > COOKIE_MILLISECONDS ? { ...stored, cookies: [] } : stored
    const verdict = this.verdictOn({ state: entry.state, last: entry.last && { ...entry.last, answer } }, true)
    if (verdict === 'repeated') return false
    const code = verdict === 'formInterrupted' ? verdict : 'formSubmitted'
    if (!this.host.isFromPage || !this.isOurs)
      throw new RequestError(FOR_PROGRAMS[code][1], { status: FOR_PROGRAMS[code][0], code })
    this.host.refuse(code)
    return true
  }

  protected async end(answer: StoredAnswer | undefined, hasFailed: boolean): Promise<void> {
    const { request, work, result } = this.host
    const { ctx, errors } = request
    clearInterval(this.#timer)
    await this.#beating
    const isRefused = work === 'undone' || (work === 'done' && result?.hasErrors && ctx.status === 422 && !hasFailed)
    const isInterrupted = work === 'uncertain' || hasFailed || (errors.handled !== undefined && ctx.status >= 500)
    try {
      if (isRefused) return await this.#list.put(undefined)
      if (isInterrupted) return await this.#list.put({ state: 'running', at: 0 })
      const mayGetCookies = this.#owner !== '' || this.isOurs
      const last = {
        serial: 1,
        digest: this.digest,
        answer: answer && !mayGetCookies ? { ...answer, cookies: [] } : answer,
      }
      await this.#list.put({ state: 'done', last })
      // The submit has started a session, and a repeat will come with its cookie.
      const owner = await this.#currentOwner()
      if (owner !== this.#owner && owner !== '') await this.#listOf(owner).put({ state: 'done', last })
    } catch (error) {
      // A 503 would have the client do the work again. The key stays marked as running.
      if (!(error instanceof StoreError)) throw error
      ctx.app.emit('error', error, ctx)
    }
  }

  /** Claims the key, or else gives its entry once that has an outcome or its process has died. */
  async #claimOrOutlast(): Promise<KeyEntry | undefined> {
    const { ctx, config } = this.host.request
    const deadline = performance.now() + config.limits.lockSeconds * 1000
    let beat = { at: NaN, seen: 0 }
    for (let milliseconds = 5; ; milliseconds = Math.min(milliseconds * 2, 200)) {
      const entry = await this.#list.claim()
      if (entry?.state !== 'running') return entry
      if (entry.at !== beat.at) beat = { at: entry.at, seen: performance.now() }
      const silence = Math.max(performance.now() - beat.seen, Date.now() - entry.at - CLOCK_MARGIN_MILLISECONDS)
      if (silence > SILENCE_MILLISECONDS) return entry
      if (hasClientLeft(ctx)) throw new RequestError('The client left before its turn came.', { code: 'aborted' })
      if (performance.now() > deadline) throw new LockTimeoutError(config.limits.lockSeconds)
      await setTimeout(milliseconds)
      await this.#list.refresh()
    }
  }

  /** A beat that fails is only missed. Copies may then be told that the submit was interrupted, and still do not run. */
  #beat(): void {
    this.#beating ??= this.#list
      .put({ state: 'running' })
      .catch(() => undefined)
      .finally(() => (this.#beating = undefined))
  }

  #listOf(owner: string): KeyList {
    const { request } = this.host
    const { path, query } = request.location
    return new KeyList(request, owner, JSON.stringify([request.method, request.prefix + path, query, this.key]))
  }

  /** The user, or else the session, or else no one. A host's session that lies in its cookie has no id, so that cookie stands for it. */
  async #currentOwner(): Promise<string> {
    const { request } = this.host
    const userKey = request.authentication?.key
    if (userKey !== undefined) return `user ${userKey}`
    const { isHosted } = request.config.sessions
    const session = isHosted && !request.ctx['session'] ? undefined : await request.session({ create: false })
    if (!session && request.authentication?.value) {
      throw new ConfigurationError('once must tell users apart, and this one has no id. Give the dispatcher a userKey.')
    }
    if (!session) return ''
    return session.identity ? `session ${session.identity}` : this.isOurs ? '' : `cookie ${request.ctx.get('Cookie')}`
  }
}
