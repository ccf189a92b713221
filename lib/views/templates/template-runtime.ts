// Compiled templates call nunjucks' runtime for every value and loop variable, and most of a page's time goes there.
// These replace its slowest parts and give the same results. nunjucks' own objects are left as they are.
import nunjucks from 'nunjucks'

/** The parts of nunjucks that its types leave out. */
interface BaseFrame {
  readonly variables: Record<string, unknown>
  set(name: string, value: unknown, resolveUp?: boolean): void
}
interface Runtime {
  readonly Frame: new (parent?: BaseFrame, isolateWrites?: boolean) => BaseFrame
  suppressValue(value: unknown, autoescape: boolean): unknown
}
type RenderFunction = (env: unknown, context: unknown, frame: unknown, runtime: Runtime, done: unknown) => void

const base = nunjucks.runtime as unknown as Runtime
const SPECIAL = /[&"'<>\\]/
const ENTITIES: readonly (string | undefined)[] = Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code)
  return SPECIAL.test(character) ? String(base.suppressValue(character, true)) : undefined
})

/** The variables of a scope. nunjucks' own splits a name at its dots each time, which a loop does eight times a row. */
export class Frame extends base.Frame {
  override set(name: string, value: unknown, resolveUp?: boolean): void {
    const loop = resolveUp ? undefined : (this.variables['loop'] as Record<string, unknown> | undefined)
    if (loop && setInLoop(loop, name, value)) return
    if (resolveUp || name.includes('.')) super.set(name, value, resolveUp)
    else this.variables[name] = value
  }

  push(isolateWrites?: boolean): Frame {
    return new Frame(this, isolateWrites)
  }
}

const runtime: Runtime = Object.assign(Object.create(base) as Runtime, { Frame, suppressValue, memberLookup })
const adapted = new WeakSet<object>()

/** Makes a compiled template, and the layouts that it extends, run on this runtime. */
export function adapt<T>(template: T): T {
  const compiled = template as { rootRenderFunc?: RenderFunction } | undefined
  const render = compiled?.rootRenderFunc
  if (!render || adapted.has(compiled)) return template
  adapted.add(compiled)
  compiled.rootRenderFunc = (env, context, frame, _, done) => render(env, context, frame, runtime, done)
  return template
}

/** Each name is spelled out, since a store under a computed key takes several times as long. */
function setInLoop(loop: Record<string, unknown>, name: string, value: unknown): boolean {
  if (name === 'loop.index') loop['index'] = value
  else if (name === 'loop.index0') loop['index0'] = value
  else if (name === 'loop.revindex') loop['revindex'] = value
  else if (name === 'loop.revindex0') loop['revindex0'] = value
  else if (name === 'loop.first') loop['first'] = value
  else if (name === 'loop.last') loop['last'] = value
  else if (name === 'loop.length') loop['length'] = value
  else return false
  return true
}

/** nunjucks' own looks a method up twice, and copies the arguments of each call. */
function memberLookup(owner: Record<string, unknown> | null | undefined, name: string): unknown {
  const member = owner?.[name]
  return typeof member === 'function' ? (...args: unknown[]): unknown => member.apply(owner, args) : member
}

function suppressValue(value: unknown, autoescape: boolean): unknown {
  if (autoescape && typeof value === 'string') return SPECIAL.test(value) ? escaped(value) : value
  if (autoescape && typeof value === 'number') return String(value)
  return value instanceof Promise ? refusePromise(value) : base.suppressValue(value, autoescape)
}

/** nunjucks would print `[object Promise]`, and a rejection that nothing handles would end the process. */
function refusePromise(promise: Promise<unknown>): never {
  promise.catch(() => undefined)
  throw new TypeError('The page prints a promise. Await it in the action, or use addFilter(name, filter, true).')
}

function escaped(text: string): string {
  let markup = ''
  let copied = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    const entity = code < ENTITIES.length ? ENTITIES[code] : undefined
    if (entity === undefined) continue
    markup += text.slice(copied, at) + entity
    copied = at + 1
  }
  return markup + text.slice(copied)
}
