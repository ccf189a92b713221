import type { ActionResult } from '../../actions/action-result.js'
import { nameOf } from '../../actions/declarations.js'
import {
  DEFINITION,
  OPTION_NAMES,
  OPTIONS,
  SPRING_CLASS,
  type ControllerDefinition,
  type ControllerOptions,
} from '../../actions/definition.js'
import type { Awaitable } from '../../awaitable.js'
import { Invocation } from '../../dispatch/invocation.js'
import { ConfigurationError, NoSuchActionError } from '../../errors.js'
import type { ActionRequest, ActionResponse } from '../../http/request/action-request.js'
import { splitPath } from '../../text/ant/ant-matcher.js'
import { segmentsOf } from '../../text/ant/ant-syntax.js'
import { NamedViewResolver, resolversFor } from '../../views/named-views.js'
import { NunjucksViewResolver } from '../../views/templates/nunjucks-views.js'
import { TemplateDefinition } from '../../views/views-file.js'
import { Controller } from '../controller.js'

/** Options of `ParameterizableViewController`. */
export interface ParameterizableViewControllerOptions extends ControllerOptions {
  /** May start with `redirect:` or `forward:`. Default: the mapping's default view. */
  viewName?: string
}

/** Options of `UrlFilenameViewController`. */
export interface UrlFilenameViewControllerOptions extends ControllerOptions {
  /** Goes before the path, as in `pages/`. Every template below it is public; `''` makes all of them public. */
  prefix: string
  /** Goes after it, before the view resolver's own suffix. */
  suffix?: string
}

/** Shows one view, for a page that needs no model. */
export class ParameterizableViewController extends Controller {
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [...Controller[OPTION_NAMES], 'viewName']
  /** @internal */
  declare readonly [OPTIONS]: ParameterizableViewControllerOptions

  constructor(options: ParameterizableViewControllerOptions = {}) {
    if (typeof options === 'string') throw new ConfigurationError(`Write new ${new.target.name}({ viewName: … }).`)
    super(options)
    if (typeof (options.viewName ?? '') !== 'string')
      throw new ConfigurationError(`${nameOf(this)}: viewName is a string.`)
  }

  /** The option `viewName`, for a subclass that adds a model. */
  getViewName(): string | undefined {
    return this[OPTIONS].viewName
  }

  override handleRequest(_request: ActionRequest, _response: ActionResponse): Awaitable<ActionResult> {
    return this.getViewName() ?? {}
  }

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const { viewName } = this[OPTIONS]
    return { ...super[DEFINITION](), views: viewName === undefined ? [] : [viewName] }
  }
}

/** Shows the template that the path names: mapped to `/help/**`, `/help/faq.html` shows `<prefix>faq<suffix>`. */
export class UrlFilenameViewController extends Controller {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'UrlFilenameViewController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [...Controller[OPTION_NAMES], 'prefix', 'suffix']
  /** @internal */
  declare readonly [OPTIONS]: UrlFilenameViewControllerOptions

  constructor(options: UrlFilenameViewControllerOptions) {
    super(options)
    if (typeof options?.prefix !== 'string' || typeof (options.suffix ?? '') !== 'string') {
      throw new ConfigurationError(`${nameOf(this)} needs the folder of its templates, as in { prefix: 'pages/' }.`)
    }
    if (/^(?:redirect|forward):/.test(options.prefix)) {
      throw new ConfigurationError(`${nameOf(this)} shows only templates, so its prefix cannot redirect or forward.`)
    }
  }

  /** Gives the name of the view, or throws a `NoSuchActionError` (404) if there is no such template. */
  override handleRequest(request: ActionRequest, response: ActionResponse): Awaitable<ActionResult>
  override async handleRequest(request: ActionRequest): Promise<ActionResult> {
    const { prefix, suffix = '' } = this[OPTIONS]
    const segments = pathWithinMapping(request.path, Invocation.of(request).pattern)
      .replace(/\.[^./]*$/, '')
      .split('/')
    // After the prefix `pages`, the path `-private/x` would name another folder.
    const leavesFolder = segments.length > 1 && prefix !== '' && !prefix.endsWith('/')
    const name = prefix + segments.join('/') + suffix
    if (leavesFolder || !segments.every(isFileName) || !(await hasTemplate(request, prefix, name))) {
      throw new NoSuchActionError()
    }
    return name
  }
}

/** As in Spring: the path from the pattern's first `*` or `?` on, or the whole path if that leaves nothing. */
function pathWithinMapping(path: string, pattern: string): string {
  const isWildcard = ({ kind }: { kind: string }): boolean => kind !== 'text' && kind !== 'variable'
  const fixed = segmentsOf(pattern).findIndex((tokens) => tokens.some(isWildcard))
  const segments = splitPath(path)
  return segments.slice(Math.max(fixed, 0)).join('/') || segments.join('/')
}

/** Refuses dot segments, hidden files, Windows separators, and the colon of `redirect:` and `forward:`. */
function isFileName(segment: string): boolean {
  return /^[^.]/.test(segment) && !/[\\:\p{Cc}]/u.test(segment)
}

/** Whether a name shows a template below the prefix. A logical name counts only if it leads straight to one. */
async function hasTemplate(request: ActionRequest, prefix: string, name: string): Promise<boolean> {
  const resolvers = resolversFor(request)
  const named = resolvers.filter((one) => one instanceof NamedViewResolver)
  const target = named.map((one) => one.targetOf(name, request)).find(Boolean) ?? name
  if (target !== name && !(target instanceof TemplateDefinition)) return false
  const template = target instanceof TemplateDefinition ? target.template : name
  for (const resolver of resolvers) {
    if (resolver instanceof NamedViewResolver || !(await resolver.resolve(template, request))) continue
    return resolver instanceof NunjucksViewResolver ? resolver.isWithin(prefix, template) : template.startsWith(prefix)
  }
  return false
}
