// Compiled templates call nunjucks' runtime for every value and loop variable, and most of a page's time goes there.
// These replace its slowest parts and give the same results. nunjucks' own objects are left as they are.
import nunjucks from 'nunjucks'
import { entitiesWith, escapeWith } from '../html.js'

/** The parts of nunjucks that its types leave out. */
interface Frame {
  readonly variables: Record<string, unknown>
  set(name: string, value: unknown, resolveUp?: boolean): void
}
interface Runtime {
  readonly Frame: new (parent?: Frame, isolateWrites?: boolean) => Frame
  suppressValue(value: unknown, autoescape: boolean): unknown
  fromIterator(list: unknown): unknown
  memberLookup(owner: Record<string, unknown> | null | undefined, name: string): unknown
}
interface Compiled {
  rootRenderFunc?: (env: unknown, context: unknown, frame: unknown, runtime: Runtime, done: unknown) => void
  render(context: object, frame?: Frame): string
}

/** What templates run on. */
export interface TemplateRuntime {
  /** Makes a compiled template, and the layouts that it extends, run on this runtime. */
  adapt<T>(template: T): T
  /** The scope that a page starts with. Given one, nunjucks calls back as soon as it is done. */
  newFrame(): unknown
}

const base = nunjucks.runtime as unknown as Runtime
const { SafeString } = nunjucks.runtime
const SPECIAL = /[&"'<>\\]/
const ENTITIES = entitiesWith({ '\\': '&#92;' })
const PLAIN: TemplateRuntime = { adapt: (template) => template, newFrame: () => undefined }
/** Uses each part that is replaced. */
const TRIAL =
  '{% set n = 0 %}{% for x in xs %}{% set n = n + 1 %}{{ x }}{{ x | safe }} {{ loop.index }}{{ loop.last }}{% endfor %}{{ n }}'

/** Our runtime, if a trial shows that the private parts of the installed nunjucks are as it expects. Else nunjucks' own. */
export function templateRuntime(beforeLoop: (list: unknown) => void): TemplateRuntime {
  try {
    const quick = quickRuntime(beforeLoop)
    const model = { xs: [`<a b="&" c='\\'>`, 1.5, null] }
    const environment = new nunjucks.Environment([], { autoescape: true })
    const template = new nunjucks.Template(TRIAL, environment, undefined, true) as unknown as Compiled
    const expected = template.render(model)
    const isAsKnown = template.rootRenderFunc?.length === 5
    if (isAsKnown && quick.adapt(template).render(model, quick.newFrame() as Frame) === expected) return quick
  } catch {
    // A part is missing, or works in another way.
  }
  const message =
    'The installed nunjucks differs from the version that koa-multiaction knows, so pages render more slowly.'
  process.emitWarning(message, 'ConfigurationWarning')
  return PLAIN
}

function quickRuntime(beforeLoop: (list: unknown) => void): TemplateRuntime {
  /** The variables of a scope. nunjucks' own splits a name at its dots each time, which a loop does eight times a row. */
  class QuickFrame extends base.Frame {
    override set(name: string, value: unknown, resolveUp?: boolean): void {
      const loop = resolveUp ? undefined : (this.variables['loop'] as Record<string, unknown> | undefined)
      if (loop && setInLoop(loop, name, value)) return
      if (resolveUp || name.includes('.')) super.set(name, value, resolveUp)
      else this.variables[name] = value
    }

    push(isolateWrites?: boolean): Frame {
      return new QuickFrame(this, isolateWrites)
    }
  }
  const fromIterator = (list: unknown): unknown => {
    beforeLoop(list)
    return base.fromIterator(list)
  }
  const runtime: Runtime = Object.assign(Object.create(base) as Runtime, {
    Frame: QuickFrame,
    suppressValue,
    fromIterator,
  })
  const withLookup: Runtime = Object.assign(Object.create(runtime) as Runtime, { memberLookup })
  // `installJinjaCompat()` may at any time replace nunjucks' lookup with one that takes more arguments, and knows more.
  const runtimeNow = (): Runtime => (base.memberLookup.length === 2 ? withLookup : runtime)
  const adapted = new WeakSet<object>()
  return {
    newFrame: () => new QuickFrame(),
    adapt(template) {
      const compiled = template as Compiled | undefined
      const render = compiled?.rootRenderFunc
      if (!render || adapted.has(compiled)) return template
      adapted.add(compiled)
      compiled.rootRenderFunc = (env, context, frame, _, done) => render(env, context, frame, runtimeNow(), done)
      return template
    },
  }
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
  if (autoescape && typeof value === 'string') return SPECIAL.test(value) ? escapeWith(ENTITIES, value) : value
  if (autoescape && typeof value === 'number') return String(value)
  // Turning an object into text as it is appended takes longer than asking it here.
  if (value instanceof SafeString) return value.toString()
  // nunjucks would print the source code of a helper such as `message`, where the model has no key of that name.
  if (typeof value === 'function') return ''
  return value instanceof Promise ? refusePromise(value) : base.suppressValue(value, autoescape)
}

/** nunjucks would print `[object Promise]`, and a rejection that nothing handles would end the process. */
function refusePromise(promise: Promise<unknown>): never {
  promise.catch(() => undefined)
  throw new TypeError('The page prints a promise. Await it in the action, or use addFilter(name, filter, true).')
}
