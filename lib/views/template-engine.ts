import { AsyncLocalStorage } from 'node:async_hooks'
import nunjucks from 'nunjucks'
import { plainData } from '../commands/plain-data.js'
import type { TemplateFolder } from './template-folder.js'
import { HELPER_NAMES, type TemplateHelpers } from './template-helpers.js'
import type { Model } from './view.js'

/** The parts of nunjucks that its types leave out. */
interface Internals {
  globals: Record<string, unknown>
  asyncFilters: readonly string[]
  extensionsList: readonly unknown[]
}
type Render = (context: Model, frame: unknown, done: (error: Error | null, text?: string) => void) => void
const { Frame } = nunjucks.runtime as unknown as { Frame: new () => unknown }

/**
 * nunjucks, with autoescaping and our helpers. A macro sees no context, so the helpers are globals that look up the
 * render under way: in a variable while rendering is synchronous, else in async storage, which slows a whole process.
 */
export class TemplateEngine extends nunjucks.Environment {
  #current: (() => TemplateHelpers) | undefined
  #storage: AsyncLocalStorage<() => TemplateHelpers> | undefined

  constructor(folder: TemplateFolder) {
    super(folder, { autoescape: true })
    folder.clear()
    this.addFilter('dump', dump)
    const { globals } = this as unknown as Internals
    for (const name of HELPER_NAMES) {
      Object.defineProperty(globals, name, {
        configurable: true,
        get: () => (this.#current ?? this.#storage?.getStore())?.()[name],
        set(value: unknown) {
          Object.defineProperty(globals, name, { value, writable: true })
        },
      })
    }
  }

  /** Compiles at once. nunjucks would report a syntax error in an include only after the page had been sent. */
  override getTemplate(name: string, ...rest: unknown[]): nunjucks.Template {
    const following = typeof rest[0] === 'function' ? rest : rest.slice(1)
    return super.getTemplate(name, true, ...(following as []))
  }

  /** Renders a template. The helpers are made only if it uses one. */
  page(name: string, model: Model, makeHelpers: () => TemplateHelpers): Promise<string> {
    let made: TemplateHelpers | undefined
    const helpers = (): TemplateHelpers => (made ??= makeHelpers())
    const { asyncFilters, extensionsList } = this as unknown as Internals
    return new Promise((resolve, reject) => {
      const template = this.getTemplate(name) as unknown as { render: Render }
      // Given a frame, nunjucks calls back as soon as it is done.
      const render = (): void =>
        template.render(contextOf(model), new Frame(), (error, text) => (error ? reject(error) : resolve(text!)))
      if (asyncFilters.length + extensionsList.length > 0) {
        return (this.#storage ??= new AsyncLocalStorage()).run(helpers, render)
      }
      const outer = this.#current
      this.#current = helpers
      try {
        render()
      } finally {
        this.#current = outer
      }
    })
  }
}

/** nunjucks copies a model's own properties, and would miss the getters and methods of its class. */
function contextOf(model: Model): Model {
  let owner: object | null = Object.getPrototypeOf(model)
  if (owner === Object.prototype || Array.isArray(model)) return model
  const context = { ...model }
  for (; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      if (name in context) continue
      const value = model[name]
      context[name] = typeof value === 'function' ? value.bind(model) : value
    }
  }
  return context
}

/** JSON that cannot end a `<script>` or an attribute in single quotes, and that holds no secrets. */
function dump(value: unknown, spaces?: number): string | undefined {
  const json = JSON.stringify(plainData(value), null, spaces) as string | undefined
  return json?.replace(/[<>&'\u2028\u2029]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)
}
