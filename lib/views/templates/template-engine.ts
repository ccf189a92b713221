import nunjucks from 'nunjucks'
import { DEFAULT_CONTEXT } from '../../commands/editor.js'
import { plainData } from '../../commands/values/plain-data.js'
import { RequestError } from '../../errors.js'
import type { TextContext } from '../../text/locale.js'
import { quote } from '../../text/wording.js'
import { checkLoop } from '../form-helpers/gaps.js'
import { contentOf } from '../html.js'
import { valuesOf } from '../model-and-view.js'
import type { TemplateFolder } from './template-folder.js'
import { filtersFor, HELPER_NAMES, isHelper, type PageHelpers } from './template-helpers.js'
import { templateRuntime } from './template-runtime.js'
import { UNLESS_HELPER, withHelpersUntested } from './tested-helpers.js'
import type { Model } from '../view.js'

type AnyFunction = (this: unknown, ...args: unknown[]) => unknown

/** The parts of nunjucks that its types leave out. */
type Render = (context: Model, frame: unknown, done: (error: Error | null, text?: string) => void) => void

/** A page that is being rendered. */
interface Page {
  readonly model: Model
  context(): TextContext
  helpers(): PageHelpers
  fail(error: unknown): void
  /** The names of the async filters that have yet to call back. */
  readonly awaited: string[]
}

/**
 * nunjucks, with autoescaping and our helpers. A macro sees no context, so the helpers are globals that look up the
 * current page. Rendering pauses only in async filters and extensions, whose callbacks make their page current again.
 */
export class TemplateEngine extends nunjucks.Environment {
  #page: Page | undefined
  readonly #runtime = templateRuntime((list) => this.#page && checkLoop(this.#page.model, list))
  readonly #filters = filtersFor(() => this.#page?.context() ?? DEFAULT_CONTEXT)

  constructor(folder: TemplateFolder) {
    // `dev` keeps the cause and the stack of an error, for the log.
    super(folder, { autoescape: true, dev: true })
    folder.clear()
    this.addFilter('dump', dump)
    this.addFilter('replace', escapingInsert(super.getFilter('replace') as AnyFunction, 2))
    this.addFilter('truncate', escapingInsert(super.getFilter('truncate') as AnyFunction, 3))
    for (const [name, filter] of Object.entries(this.#filters)) this.addFilter(name, filter)
    const { globals, filters } = this as unknown as { globals: object; filters: Record<string, AnyFunction> }
    for (const [name, filter] of Object.entries(filters))
      if (!(name in this.#filters)) this.addFilter(name, withoutHelpers(filter))
    this.addFilter(UNLESS_HELPER, (value: unknown) => (isHelper(value) ? undefined : value))
    const preprocess = (source: string): string => withHelpersUntested(source, this)
    this.addExtension(UNLESS_HELPER, { preprocess } as never)
    for (const name of HELPER_NAMES) {
      Object.defineProperty(globals, name, {
        configurable: true,
        get: () => this.#page?.helpers()[name],
        set(value: unknown) {
          Object.defineProperty(globals, name, { value, writable: true })
        },
      })
    }
  }

  /** Whether a filter is one of `formatDate`, `formatNumber` and `empty`, and the application has not replaced it. */
  isBuiltInFilter(name: string): boolean {
    return Reflect.get(this.#filters, name) === super.getFilter(name)
  }

  /** Renders a template. The request is looked at only if the template uses a helper or a filter. */
  page(name: string, model: Model, context: () => TextContext, makeHelpers: () => PageHelpers): Promise<string> {
    return new Promise((resolve, reject) => {
      let helpers: PageHelpers | undefined
      const page: Page = { model, context, helpers: () => (helpers ??= makeHelpers()), fail: reject, awaited: [] }
      const template = this.getTemplate(name) as unknown as { render: Render }
      this.#withPage(page, () =>
        template.render(valuesOf(model), this.#runtime.newFrame(), (error, text) => {
          if (error) reject(refusalIn(error) ?? error)
          else if (page.awaited.length > 0) reject(notAwaited(name, page.awaited[0]!))
          else resolve(text!)
        }),
      )
    })
  }

  /** Compiles at once. nunjucks would report a syntax error in an include only after the page had been sent. */
  override getTemplate(name: string, ...rest: unknown[]): nunjucks.Template {
    const following = typeof rest[0] === 'function' ? rest : rest.slice(1)
    const adapting = following.map((arg) =>
      typeof arg === 'function'
        ? (error: unknown, template: unknown): unknown => arg(error, this.#runtime.adapt(template))
        : arg,
    )
    return this.#runtime.adapt(super.getTemplate(name, true, ...(adapting as [])))
  }

  /** An async filter calls back, as nunjucks has it, or is an async function. */
  override getFilter(name: string): AnyFunction {
    const filter = super.getFilter(name) as AnyFunction
    const page = this.#page
    if (!page || !(this as unknown as { asyncFilters: string[] }).asyncFilters.includes(name)) return filter
    const boundToPage = this.#boundToPage.bind(this, page)
    return function (...args) {
      const resume = boundToPage(args.pop() as AnyFunction)
      const done: AnyFunction = (...outcome) => {
        page.awaited.splice(page.awaited.indexOf(name), 1)
        resume(...outcome)
      }
      page.awaited.push(name)
      const promised = filter.call(this, ...args, done)
      if (!(promised instanceof Promise)) return
      // If the function has no parameter for the callback, `undefined` is its result.
      const mayCallBack = filter.length === 0 || filter.length > args.length
      promised.then((value) => (value === undefined && mayCallBack) || done(null, value), done)
    }
  }

  /** The functions that an extension is given, its bodies and its callback, must run with the current page. */
  override getExtension(name: string): nunjucks.Extension {
    const extension = super.getExtension(name)
    const page = this.#page
    if (!page) return extension
    const own = (arg: unknown): unknown =>
      typeof arg === 'function' ? this.#boundToPage(page, arg as AnyFunction) : arg
    const get = (_: object, key: string | symbol): unknown => {
      const member: unknown = Reflect.get(extension, key)
      return typeof member === 'function' ? (...args: unknown[]) => member.apply(extension, args.map(own)) : member
    }
    return new Proxy<nunjucks.Extension>(extension, { get })
  }

  /** After a pause nunjucks catches nothing, so an error in the rest of the template would end the process. */
  #boundToPage(page: Page, callback: AnyFunction): AnyFunction {
    return (...args) => {
      if (this.#page === page) return callback(...args)
      try {
        return this.#withPage(page, () => callback(...args))
      } catch (error) {
        return page.fail(error)
      }
    }
  }

  #withPage(page: Page, work: () => unknown): unknown {
    const outer = this.#page
    this.#page = page
    try {
      return work()
    } finally {
      this.#page = outer
    }
  }
}

/** nunjucks wraps what a helper throws, once for each template. A request that is past a limit is no fault of the page. */
function refusalIn(error: unknown): RequestError | undefined {
  if (error instanceof RequestError) return error.code === 'limitExceeded' ? error : undefined
  return error instanceof Error ? refusalIn(error.cause) : undefined
}

function notAwaited(template: string, filter: string): Error {
  return new Error(
    `${template}: nunjucks did not wait for the async filter ${quote(filter)}, so a part of the page is missing. ` +
      'Keep it out of macros, and use asyncEach and ifAsync around an include that has it.',
  )
}

/** Where the model has no key `message`, a filter gets the helper of that name. It is to get a missing value. */
function withoutHelpers(filter: AnyFunction): AnyFunction {
  return function (value, ...args) {
    return filter.call(this, typeof value === 'function' ? undefined : value, ...args)
  }
}

/** These filters keep markup marked as safe, together with the argument that they put into it. That is escaped first. */
function escapingInsert(filter: AnyFunction, position: number): AnyFunction {
  return function (...args) {
    const staysSafe = args[0] instanceof nunjucks.runtime.SafeString && !(args[1] instanceof RegExp)
    if (staysSafe && args[position] != null) args[position] = contentOf(args[position])
    return filter.apply(this, args)
  }
}

/** JSON that cannot end a `<script>` or an attribute in single quotes, and that holds no secrets. */
function dump(value: unknown, spaces?: number): string | undefined {
  const json = JSON.stringify(plainData(value), null, spaces) as string | undefined
  return json?.replace(/[<>&'\u2028\u2029]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)
}
