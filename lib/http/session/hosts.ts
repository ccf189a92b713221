import type { Context } from 'koa'
import { ConfigurationError } from '../../errors.js'

/** `ctx.session`. */
export type HostValues = Record<string, unknown>

/** What differs between the middleware that provide `ctx.session`. */
export interface Host {
  /** Whether the middleware uses this key itself, or would not store it. */
  isReserved(key: string): boolean
  /** Moves the values to a new id and ends the old one. It is absent if we know no way to. */
  readonly regenerate?: () => Promise<unknown>
  /** Stores the session now, if it has changed. */
  save(): Promise<unknown>
  /** It is absent if the session lies in the cookie, or we know no way to read it. */
  readonly store?: HostStore
}

/** The host's own store, which it reads before our lock is taken and writes after it is freed. */
export interface HostStore {
  /** The session's key in that store. */
  readonly id: string
  read(): Promise<HostValues | null | undefined>
  destroy(): Promise<unknown>
  /** From now on, the host stores the session if and only if `isChanged` says so. */
  saveOnlyIf(isChanged: () => boolean): void
}

/** The object behind koa-session's `ctx.session`, in versions 6 and 7. */
interface KoaSessionContext {
  readonly opts: { maxAge?: unknown; rolling?: boolean }
  readonly store?: {
    get(key: string, maxAge: unknown, options: object): Promise<HostValues | null | undefined>
    destroy(key: string, options: object): Promise<unknown>
  }
  readonly externalKey: string
  _shouldSaveSession?(): string
}

/** What koa-generic-session adds to a context. */
interface GenericContext {
  session: HostValues | null
  sessionId: string
  sessionStore: { get(id: string): Promise<HostValues | null>; destroy(id: string): Promise<unknown> }
  regenerateSession(): Promise<unknown>
  saveSession(): Promise<unknown>
}

/** Finds out which middleware made `ctx.session`. */
export function hostOf(ctx: Context): Host {
  if (ctx.session === undefined) {
    throw new ConfigurationError("sessions: 'host' needs ctx.session. Put koa-session in front of the dispatcher.")
  }
  if (typeof (ctx.session as HostValues | null)?.['then'] === 'function') {
    throw new ConfigurationError("sessions: 'host' cannot use a ctx.session that is a promise. Remove defer: true.")
  }
  if (typeof ctx['regenerateSession'] === 'function') return genericSession(ctx as Context & GenericContext)
  const behind = Object.getOwnPropertySymbols(ctx)
    .map((symbol) => Reflect.get(ctx, symbol) as KoaSessionContext | undefined)
    .find((value) => value?.opts !== undefined && value.opts === ctx['sessionOptions'])
  return koaSession(ctx, behind)
}

/** Any other middleware is taken for one with koa-session's methods, as far as it has them. */
function koaSession(ctx: Context, behind: KoaSessionContext | undefined): Host {
  const session = (): { regenerate?: () => unknown; manuallyCommit?: () => unknown } | null =>
    ctx.session as object | null
  // A session that lies in the cookie has no id but its contents.
  const canRegenerate = (behind && !behind.store) || session() === null || session()?.regenerate
  return {
    isReserved: (key) => session()?.manuallyCommit !== undefined && /^_|^isNew$/.test(key),
    regenerate: canRegenerate ? async () => session()?.regenerate?.() : undefined,
    save: async () => session()?.manuallyCommit?.(),
    store: behind?.store && behind._shouldSaveSession && koaSessionStore(ctx, behind),
  }
}

function koaSessionStore(ctx: Context, behind: KoaSessionContext): HostStore {
  return {
    id: behind.externalKey,
    read: () => behind.store!.get(behind.externalKey, behind.opts.maxAge, { ctx, rolling: behind.opts.rolling }),
    destroy: () => behind.store!.destroy(behind.externalKey, { ctx }),
    saveOnlyIf(isChanged) {
      behind._shouldSaveSession = () => (isChanged() ? 'changed' : '')
      // Setting `maxAge` asks for a save, and nothing takes that back.
      if (ctx.session) Object.assign(ctx.session, { _requireSave: false })
    },
  }
}

function genericSession(ctx: GenericContext): Host {
  // What the application sets as `ctx.sessionSave` still decides.
  let forced: boolean | null = null
  return {
    isReserved: (key) => key === 'cookie',
    async regenerate() {
      const values = ctx.session
      await ctx.regenerateSession()
      Object.assign(ctx.session!, values)
    },
    save: () => ctx.saveSession(),
    store: {
      id: ctx.sessionId,
      read: () => ctx.sessionStore.get(ctx.sessionId),
      destroy: () => ctx.sessionStore.destroy(ctx.sessionId),
      saveOnlyIf(isChanged) {
        if (Object.getOwnPropertyDescriptor(ctx, '_sessionSave')?.value === false) forced = false
        const set = (value: boolean | null): unknown => (forced = value)
        Object.defineProperty(ctx, '_sessionSave', { get: () => forced ?? isChanged(), set, configurable: true })
      },
    },
  }
}
