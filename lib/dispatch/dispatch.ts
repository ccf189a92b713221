import { tmpdir } from 'node:os'
import type { Context, Middleware, Next } from 'koa'
import { LoginRequiredError } from '../errors.js'
import { joinBatch, leaveBatch } from '../http/batching.js'
import { handOver } from '../http/body/body.js'
import { debug } from '../http/debug.js'
import { mountedPath, spellingOf, type MountedPath, type PathSpelling } from '../http/paths.js'
import { DebugRequest } from '../http/request/debug-request.js'
import { NOTHING, type PathVariables } from '../http/request/location.js'
import { DispatcherRequest } from '../http/request/request.js'
import { cutIfBodyBreaks } from '../http/response.js'
import { sweepRegularly } from '../http/upload-folders.js'
import { servesScript } from '../views/browser-script.js'
import type { DispatcherConfig, Request } from './config.js'
import { publishRequest, requestChannel } from './diagnostics.js'
import { Invocation } from './invocation.js'
import { askForLogin } from './logins/ask-for-login.js'
import { noteFormsUser } from './logins/waiting-form.js'
import { takesUploads } from './once/kept-uploads.js'
import { handle } from './pipeline.js'
import { errorOf, fail, report } from './responding/failures.js'
import { answerNotFound, reasonFor, type NoMatch } from './responding/not-found.js'
import { protectVisitor } from './responding/privacy.js'
import { addTypedValues } from './responding/typed-page.js'
import { checkReach } from './routing/reach.js'
import { locationOf, redirectedToCanonicalPath, refuseMalformedPath } from './routing/request-path.js'

/** A dispatcher as Koa middleware. */
export function middlewareOf(config: DispatcherConfig): Middleware {
  start(config)
  return (ctx, next) => dispatch(config, ctx, next, mountedPath(ctx))
}

/** Does what can be done only when every controller has been mapped. */
export function start({ mappings, uploadFolder, sessions }: DispatcherConfig): void {
  checkReach(mappings)
  const actions = [...mappings.controllers.values()].flatMap(({ definition }) => definition.actions)
  // The process before this one may have crashed, and left uploads behind.
  if (uploadFolder !== undefined || actions.some(({ command }) => command && takesUploads(command))) {
    sweepRegularly(uploadFolder ?? tmpdir(), sessions.idleSeconds)
  }
}

/** Serves a request, or passes it on if no action takes it. */
export async function dispatch(
  config: DispatcherConfig,
  ctx: Context,
  next: Next,
  mount: MountedPath,
  hostVariables: PathVariables = NOTHING,
): Promise<void> {
  const { inner, isPlain } = mount
  if (servesScript(ctx, inner)) return
  const spelling: PathSpelling = isPlain ? { clean: inner, decoded: inner } : spellingOf(inner)
  const location = locationOf(config, spelling.decoded, isPlain ? '' : ctx.request.querystring, hostVariables)
  const request = new (debug ? DebugRequest : DispatcherRequest)(ctx, config, mount.prefix, location)
  const { method } = ctx.req
  let noMatch: NoMatch | undefined
  try {
    noMatch = await serve(request, mount, spelling)
  } catch (thrown) {
    await (thrown instanceof LoginRequiredError ? askForLogin(request, thrown) : fail(request, errorOf(thrown)))
  } finally {
    if (requestChannel.hasSubscribers) publishRequest(request, noMatch !== undefined)
    if (!noMatch && request instanceof DebugRequest) request.logIgnored()
    request.input.body?.uploads?.removeAfter(ctx, (error) => report(ctx, error))
  }
  if (!noMatch) {
    if (ctx.status >= 400 && request.handler instanceof Invocation) addTypedValues(request.handler)
    if (request.authentication) noteFormsUser(request)
    protectVisitor(request)
    cutIfBodyBreaks(ctx)
    return config.batching ? await leaveBatch(ctx) : undefined
  }
  // `_method` is for our own actions.
  ctx.req.method = method
  await passOn(request, noMatch, next)
}

/** Finds the mapping for the path, has its controller handle the request, and stores the session. */
async function serve(request: Request, mount: MountedPath, spelling: PathSpelling): Promise<NoMatch | undefined> {
  const { config, ctx, location } = request
  const match = config.mappings.find(location.path, location.extension)
  if (!match) {
    refuseMalformedPath(config, spelling)
    return {}
  }
  if (redirectedToCanonicalPath(request, mount, spelling)) return undefined
  await joinBatch(ctx, config.batching)
  try {
    return await handle(request, match)
  } finally {
    if (request.sessions) await request.sessions.commit()
  }
}

/** Leaves the request to the next middleware, and sends a 404 if that does not respond either. */
async function passOn(request: Request, noMatch: NoMatch, next: Next): Promise<void> {
  const { ctx, input } = request
  // The name that the resolver gave stays out of the log, since it may be the value of a parameter.
  debug?.(`${ctx.method} ${reasonFor(request.path, { mapping: noMatch.mapping })}`)
  if (input.body) await handOver(ctx, input.body)
  await next()
  await answerNotFound(request, noMatch)
}
