import type { Environment } from 'nunjucks'
import { ConfigurationError } from '../../errors.js'
import { DispatcherRequest } from '../../http/request/request.js'
import { boundedCache } from '../../text/bounded-cache.js'
import { checkOptions } from '../../text/wording.js'
import { TemplateEngine } from './template-engine.js'
import { TemplateFolder } from './template-folder.js'
import { LazyHelpers } from './template-helpers.js'
import type { View, ViewResolver } from '../view.js'

/** Options of `NunjucksViewResolver`. */
export interface NunjucksOptions {
  /** The folder of templates. Nothing outside it is ever read. */
  root: string
  /** Goes before a view's name, as in `pages/`. */
  prefix?: string
  /** Goes after it. Default: `.njk`. */
  suffix?: string
  /** Adds filters, globals and extensions. */
  configure?: (environment: Environment) => void
}

/** Checking the files for changes costs as much as rendering a small page, so it is rate-limited. */
const RELOAD_CHECKS = { most: 25, milliseconds: 250 }

/** HTML from nunjucks templates, escaped by default. Unless `NODE_ENV` is `production`, an edit shows at once. */
export class NunjucksViewResolver implements ViewResolver {
  /** @internal */
  readonly folder: TemplateFolder
  /** @internal */
  readonly engine: TemplateEngine
  /** @internal */
  readonly suffix: string
  readonly #prefix: string
  #views = this.#newViews()
  readonly #reloads = process.env.NODE_ENV !== 'production'
  #reloadChecks = { left: 0, until: 0 }

  constructor(options: NunjucksOptions) {
    checkOptions('NunjucksViewResolver', options, ['root', 'prefix', 'suffix', 'configure'])
    if (typeof options?.root !== 'string') throw new ConfigurationError('NunjucksViewResolver needs a root folder.')
    this.folder = new TemplateFolder(options.root)
    this.engine = new TemplateEngine(this.folder)
    this.#prefix = options.prefix ?? ''
    this.suffix = options.suffix ?? '.njk'
    options.configure?.(this.engine)
  }

  resolve(name: string): View | undefined {
    if (this.#reloads && this.#mayCheckFiles()) {
      this.#views = this.#newViews()
      if (this.folder.isStale()) this.folder.clear()
    }
    return this.#views(name)
  }

  /** The name of a view's template, within the root. @internal */
  templateOf(name: string): string {
    return this.#prefix + name + this.suffix
  }

  /** Whether a view's template lies in the folder that `folder` names, once symbolic links are followed. @internal */
  isWithin(folder: string, name: string): boolean {
    const within = this.#prefix + folder
    return this.folder.isWithin(within.slice(0, within.lastIndexOf('/') + 1), this.templateOf(name))
  }

  #mayCheckFiles(): boolean {
    const now = performance.now()
    if (now >= this.#reloadChecks.until)
      this.#reloadChecks = { left: RELOAD_CHECKS.most, until: now + RELOAD_CHECKS.milliseconds }
    return this.#reloadChecks.left-- > 0
  }

  #newViews(): (name: string) => View | undefined {
    return boundedCache(5000, (name): View | undefined => {
      const template = this.templateOf(name)
      if (this.folder.locate(template) === undefined) return undefined
      return {
        contentType: 'text/html',
        render: async (model, request, response) => {
          const context = (): DispatcherRequest => DispatcherRequest.of(request)
          let helpers: LazyHelpers | undefined
          const helpersOf = (): LazyHelpers => (helpers ??= new LazyHelpers(model, context(), name))
          const page = await this.engine.page(template, model, context, helpersOf)
          const finished = helpers?.finish(page) ?? page
          response.body = typeof finished === 'string' ? finished : await finished
        },
      }
    })
  }
}
