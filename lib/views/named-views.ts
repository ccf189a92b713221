import { statSync } from 'node:fs'
import { ConfigurationError } from '../errors.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { DispatcherRequest, type RequestConfig } from '../http/request/request.js'
import { bundleFiles, fallbackChain, readBundle } from '../messages/bundles.js'
import { checkOptions, quote } from '../text/wording.js'
import { valuesOf } from './model-and-view.js'
import { ContentNegotiatingViewResolver } from './negotiation.js'
import { redirect, Redirect, redirectForViewName } from './redirect.js'
import { fillPlaceholders } from './templates/url-path.js'
import { urlTexts } from './templates/url-values.js'
import { isView, type Model, type View, type ViewResolver } from './view.js'
import { RedirectDefinition, TemplateDefinition, viewDefinitions, type ViewDefinition } from './views-file.js'

type NamedView = View | Redirect | ViewDefinition

/** Gives logical names to views. A name leads to a view, to another name, or to a redirect. */
export class NamedViewResolver implements ViewResolver {
  /** The targets by name, for each locale; `''` serves all. */
  readonly #targets = new Map<string, ReadonlyMap<string, NamedView>>()

  /** A string is read as an action's result is, so it may also start with `redirect:` or `forward:`. */
  constructor(views: Readonly<Record<string, View | string | Redirect>>) {
    if (typeof views !== 'object' || views === null) {
      throw new ConfigurationError('NamedViewResolver needs an object of names. For a file, call fromFile().')
    }
    this.#define('', new Map(Object.entries(views)))
  }

  /**
   * Reads a `views.properties` of Spring's ResourceBundleViewResolver, with `views_de.properties` and the like. A
   * view's `url` becomes the name of a template, without `prefix` and the extension. `views` adds those written in code.
   */
  static fromFile(
    path: string,
    options: { prefix?: string; views?: Readonly<Record<string, View | string | Redirect>> } = {},
  ): NamedViewResolver {
    checkOptions('NamedViewResolver.fromFile()', options, ['prefix', 'views'])
    const { prefix, views = {} } = options
    const resolver = new NamedViewResolver(views)
    const hasOtherExtension = !path.endsWith('.properties') && statSync(path, { throwIfNoEntry: false })?.isFile()
    // A views.xml beside it would be one of Spring's bean files.
    const files = hasOtherExtension
      ? [{ path, locale: '' }]
      : bundleFiles(path).filter((file) => file.path.endsWith('.properties'))
    if (files.length === 0) throw new ConfigurationError(`There is no properties file ${quote(path)}.`)
    const bundles = new Map(files.map((file) => [file.locale, readBundle(file)]))
    for (const locale of bundles.keys()) {
      // As in Spring, a locale's file may override single properties of a view.
      const entries = fallbackChain(locale)
        .toReversed()
        .flatMap((name) => [...(bundles.get(name) ?? [])])
      const definitions = viewDefinitions(new Map(entries), prefix, Object.keys(views))
      resolver.#define(locale, new Map<string, NamedView>([...definitions, ...Object.entries(views)]))
    }
    return resolver
  }

  /** The view that a name is given. The dispatcher follows names and redirects before it asks any resolver. */
  async resolve(name: string, request: ActionRequest): Promise<View | undefined> {
    const target = this.targetOf(name, request)
    if (target instanceof TemplateDefinition) return templateView(name, target, request)
    return isView(target as View | undefined) ? (target as View) : undefined
  }

  /** @internal */
  targetOf(name: string, request: ActionRequest): NamedView | undefined {
    const isLocalized = this.#targets.size > 1
    const locale = isLocalized ? fallbackChain(request.locale).find((one) => this.#targets.has(one))! : ''
    return this.#targets.get(locale)!.get(name)
  }

  #define(locale: string, targets: ReadonlyMap<string, NamedView>): void {
    for (const [name, target] of targets) {
      const isKnown = [Redirect, RedirectDefinition, TemplateDefinition].some((type) => target instanceof type)
      if (typeof target === 'string' ? target === '' : !isKnown && !isView(target as View)) {
        throw new ConfigurationError(`NamedViewResolver: ${quote(name)} needs a view, another name or a redirect.`)
      }
      const names = [name]
      for (let next: NamedView | undefined = target; typeof next === 'string'; next = targets.get(next)) {
        if (next === names.at(-1)) break
        if (names.includes(next)) throw circleError([...names, next])
        names.push(next)
      }
    }
    this.#targets.set(locale, targets)
  }
}

/**
 * Where the named resolvers among `resolvers` lead a name: to a redirect, or to the name that is then resolved as
 * usual. A resolver that comes earlier and has a view for the name wins. `forQuery` gives what a redirect may expose.
 */
export async function followViewName(
  resolvers: readonly ViewResolver[],
  name: string,
  model: Model,
  request: DispatcherRequest,
  forQuery = (): Model => model,
): Promise<string | Redirect> {
  const all = resolversByName(resolvers)
  const names = [name]
  for (;;) {
    const current = names.at(-1)!
    const target = /^(?:redirect|forward):/.test(current) ? undefined : await namedTarget(all, current, request)
    if (target instanceof Redirect) return target
    if (target instanceof RedirectDefinition) return redirectFor(target, model, request, forQuery)
    if (typeof target !== 'string' || target === current) return current
    if (names.includes(target)) throw circleError([...names, target])
    names.push(target)
  }
}

/** The resolvers that go by a view's name. A negotiating one is replaced by its own, since it has a view for every name. */
export function resolversByName(resolvers: readonly ViewResolver[]): ViewResolver[] {
  return resolvers.flatMap((one) =>
    one instanceof ContentNegotiatingViewResolver ? resolversByName(one.resolvers) : one,
  )
}

/** The resolvers of a request's dispatcher that go by a view's name. */
export function resolversFor(request: ActionRequest): ViewResolver[] {
  const config: RequestConfig & { views: { resolvers?: readonly ViewResolver[] } } =
    DispatcherRequest.of(request).config
  return resolversByName(config.views.resolvers!)
}

/** A template's name is not looked up as a logical name again, since a file may use one word for both. */
async function templateView(
  name: string,
  { template, attributes }: TemplateDefinition,
  request: ActionRequest,
): Promise<View> {
  for (const resolver of resolversFor(request)) {
    const view = resolver instanceof NamedViewResolver ? undefined : await resolver.resolve(template, request)
    if (!view) continue
    if (Object.keys(attributes).length === 0) return view
    return {
      contentType: view.contentType,
      render: (model, ...rest) => view.render({ ...attributes, ...valuesOf(model) }, ...rest),
    }
  }
  throw new ConfigurationError(`The view ${quote(name)} shows the template ${quote(template)}, which no resolver has.`)
}

async function namedTarget(
  resolvers: ViewResolver[],
  name: string,
  request: ActionRequest,
): Promise<NamedView | undefined> {
  const targets = resolvers.map((one) => (one instanceof NamedViewResolver ? one.targetOf(name, request) : undefined))
  const index = targets.findIndex(Boolean)
  if (index < 0) return undefined
  for (const earlier of resolvers.slice(0, index)) if (await earlier.resolve(name, request)) return undefined
  return targets[index]
}

/**
 * The URL comes from the application's own file, so it may be on another origin. As in Spring, the model or else the
 * path variables fill its `{name}` placeholders, and a value that fills one does not join the query.
 */
function redirectFor(
  definition: RedirectDefinition,
  model: Model,
  request: DispatcherRequest,
  forQuery = (): Model => model,
): Redirect {
  const { url, contextRelative, exposeModelAttributes, status } = definition
  const values = new Map(Object.entries({ ...request.pathVariables, ...model }))
  const inQuery = exposeModelAttributes ? { ...forQuery() } : {}
  const filled = fillPlaceholders(url, (name) => {
    const texts = urlTexts(name, values.get(name), request.timeZone)
    if (texts.length === 0) throw new TypeError(`The redirect to ${quote(url)} needs ${quote(name)} in the model.`)
    delete inQuery[name]
    return texts.join(',')
  })
  const mount = { prefix: contextRelative ? request.prefix : '' } as DispatcherRequest
  const withModel = redirectForViewName(`redirect:${filled}`, inQuery, mount, status)
  return redirect(withModel.url, { status, external: true })
}

function circleError(names: readonly string[]): ConfigurationError {
  return new ConfigurationError(`The names of views lead in a circle: ${names.map(quote).join(' to ')}.`)
}
