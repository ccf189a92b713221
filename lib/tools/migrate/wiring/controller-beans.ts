import { posix } from 'node:path'
import type { Collaborators } from '../classes/collaborators.js'
import type { CommandClass, CommandClasses } from '../classes/command-classes.js'
import { commandClassIn, datePatternIn, viewNamesIn } from '../classes/java-hints.js'
import { constructorSettings } from '../classes/constructor-settings.js'
import { propertiesOf, type ControllerClass } from '../classes/controller-class.js'
import { allActions, type ControllerClasses } from '../classes/controller-classes.js'
import { typeOf } from '../classes/java-types.js'
import { REQUIRED_HOOKS, type Base } from '../classes/spring-bases.js'
import type { Project } from '../project/project.js'
import { array, bracketed, object, string } from '../project/typescript-file.js'
import { code } from '../report.js'
import type { Bean } from '../beans/bean-context.js'
import type { Forms } from './forms.js'
import type { Mapping, Route } from '../beans/handler-mappings.js'
import type { Interceptors } from '../beans/interceptors.js'
import { methodNameResolverOf } from '../beans/method-name-resolvers.js'
import { matches } from '../beans/servlets.js'
import { filenameMappings } from '../beans/view-controllers.js'
import type { Views } from '../beans/view-resolvers.js'

/** What the controllers are made from. */
export interface Wiring {
  readonly project: Project
  readonly routes: readonly Route[]
  readonly views: Views
  readonly forms: Forms
  readonly classes: ControllerClasses
  readonly commands: CommandClasses
  readonly collaborators: Collaborators
  readonly interceptors: Interceptors
}

const FLAGS = `requireSession synchronizeOnSession alwaysMustRevalidate useExpiresHeader useCacheControlHeader
  useCacheControlNoStore validateOnBinding bindOnNewForm sessionForm allowDirtyBack allowDirtyForward`.split(/\s+/)
const TEXTS = ['commandName', 'cancelParamKey', 'pageAttribute', 'prefix', 'suffix']
const VIEWS = ['formView', 'successView', 'cancelView', 'viewName']

/** One controller in dispatcher.ts. Making it finds the fields that its forms show, which all must do before any is written. */
export class ControllerBean {
  readonly #route: Route
  readonly #bean: Bean
  readonly #wiring: Wiring
  readonly #base: Base
  /** Nothing if the bean is one of Spring's own classes. */
  readonly #type: ControllerClass | undefined
  readonly #delegate: { bean: Bean; type: ControllerClass } | undefined
  readonly #command: CommandClass | undefined
  /** For each page of the form, the paths that it shows. */
  readonly #shown: readonly string[][] = []

  constructor(route: Route, wiring: Wiring) {
    const { bean } = route
    const { classes, project } = wiring
    this.#route = route
    this.#bean = bean
    this.#wiring = wiring
    const base = (this.#base = classes.baseFor(bean))
    const source = project.java.find(bean.className)
    for (const [name, value] of source ? constructorSettings(source, base, project.java) : []) {
      if (!bean.properties.has(name)) bean.properties.set(name, value)
    }
    const [delegate] = base.options.has('delegate')
      ? [...bean.beans('delegate'), ...bean.beans('constructor-arg 0')]
      : []
    const isComplete = base.options.has('delegate') ? delegate !== undefined : !Object.hasOwn(REQUIRED_HOOKS, base.here)
    this.#type = bean.simpleName === base.spring && !source && isComplete ? undefined : classes.of(bean, base)

    this.#delegate = delegate && { bean: delegate, type: classes.of(delegate, undefined, bean) }
    if (base.binds) [this.#command, this.#shown] = this.#showForm()
    else this.#showActions()
  }

  /** The calls that map it. */
  mappings(): Mapping[] {
    const { patterns } = this.#route
    const options = this.#options()
    const name = this.#wiring.project.dispatcher
    if (this.#type || this.#base.here !== 'UrlFilenameViewController') {
      return [
        [
          [...patterns.keys()],
          this.#instance(name.use(this.#type ?? this.#base.here), options, this.#bean, this.#type),
        ],
      ]
    }
    return filenameMappings(this.#route, options, this.#wiring.views)
  }

  #showForm(): [CommandClass, string[][]] {
    const { commands, forms, views, project } = this.#wiring
    const [bean, source] = [this.#bean, this.#type?.source]
    const className = bean.text('commandClass') ?? (source && commandClassIn(source, project.java))
    const command = commands.of(
      className ?? `${(this.#type?.name ?? bean.names[0] ?? '').replace(/Controller$/, '')}Command`,
      bean,
    )
    command.datePattern ??= source && datePatternIn(source, project.java)
    this.#type?.commands.add(command)
    const named = [...bean.texts('pages'), ...bean.texts('formView')].map((view) => views.pageOf(view, bean.context))
    const pages = named.some(Boolean) ? named : forms.likelyPages(this.#route, views, source)
    const isKept = this.#base.here === 'WizardFormController' || bean.flag('sessionForm')
    for (const page of pages) if (page && isKept) forms.keep(page)
    return [
      command,
      pages.map((page) => (page ? forms.show(page, bean.text('commandName') ?? 'command', command) : [])),
    ]
  }

  #showActions(): void {
    const { forms, views, project } = this.#wiring
    const type = this.#delegate?.type ?? this.#type
    const source = this.#type?.source
    // A multi-action controller without an action does not start.
    if (type && this.#base.options.has('delegate') && allActions(type).length === 0)
      type.actions.push({ name: 'firstAction', method: undefined })
    for (const action of allActions(type)) {
      const shows = action.method
        ? viewNamesIn(action.method).filter((name) => views.pageOf(name, this.#bean.context))
        : []
      if (shows.length === 1) action.view = views.require(shows[0]!, this.#bean, this.#bean.context)
      if (!action.command) continue
      action.command.datePattern ??= source && datePatternIn(source, project.java)
      const shown = forms
        .likelyPages(this.#route, views, type?.source, action.name)
        .flatMap((page) => forms.show(page, undefined, action.command!))
      action.allowedFields = [...new Set([...(action.allowedFields ?? []), ...shown])]
    }
  }

  #options(): [string, string | undefined][] {
    const { project, collaborators, interceptors } = this.#wiring
    const [bean, base] = [this.#bean, this.#base]
    const each = (
      names: readonly string[],
      read: (name: string) => string | undefined,
    ): [string, string | undefined][] =>
      names.filter((name) => base.options.has(name)).map((name) => [name, read(name)])
    const listOf = (items: readonly string[]): string | undefined => (items.length > 0 ? array(items) : undefined)
    const validators = base.options.has('validators')
      ? [...(base.binds ? bean.beans('validator') : []), ...bean.beans('validators')]
      : []
    const actions = allActions(this.#delegate?.type ?? this.#type)
    const delegate = this.#delegate
    const options: [string, string | undefined][] = [
      ['delegate', delegate && this.#instance(project.dispatcher.use(delegate.type), [], delegate.bean, delegate.type)],
      ...each(['methodNameResolver'], () =>
        methodNameResolverOf(this.#route, (delegate?.type ?? this.#type)?.name ?? 'Actions', actions),
      ),
      ['commandClass', this.#command && project.dispatcher.use(this.#command)],
      ...each(TEXTS, (name) => {
        const text = bean.text(name) ?? (name === 'prefix' ? '' : undefined)
        return text === undefined ? undefined : string(text)
      }),
      ...each(VIEWS, (name) => this.#view(name)),
      ...each(['pages'], () => this.#pages()),
      ...each(FLAGS, (name) => bean.flag(name)?.toString()),
      ['cacheSeconds', /^\d+$/.exec(bean.text('cacheSeconds') ?? '')?.[0].replace(/^0+(?=.)/, '')],
      ['supportedMethods', listOf(bean.texts('supportedMethods').map((method) => string(method.toUpperCase())))],
      ['validators', listOf(validators.map((validator) => collaborators.use('validator', validator)))],
      ['propertyEditorRegistrars', this.#allowedFields()],
      ['interceptors', listOf(interceptors.of(this.#route.interceptors))],
    ]
    for (const action of actions)
      if (action.command && this.#showsAll(action.command, action.allowedFields)) action.allowedFields = undefined
    return options
  }

  #view(option: string): string | undefined {
    const { views, project } = this.#wiring
    const bean = this.#bean
    const [path = ''] = this.#route.patterns.values()
    const isNeeded = option === 'formView' || (option === 'viewName' && !this.#type)
    const name = bean.text(option) || (isNeeded ? path.replace(/^\/|[*.][^/]*$/g, '') : undefined)
    if (name === undefined) return undefined
    const target = name.replace(/^forward:|\?.*/g, '')
    const isRouted = target.startsWith('/') ? this.#isRouted(target) : !isNeeded && this.#isRelativeUrl(target)
    const view =
      isRouted && !views.pageOf(target) ? name : views.require(name, bean.properties.get(option) ?? bean, bean.context)
    // A path that is no view can only have been meant for a redirect, and a forward reaches no static file.
    const redirects = isRouted ? view.split('?')[0] === target || view.startsWith('/') : view.startsWith('forward:/')
    if (redirects) project.report.add('review', bean, `The ${option} ${code(name)} of ${bean.label} became a redirect.`)
    return string(redirects ? `redirect:${view.replace(/^forward:/, '')}` : view)
  }

  #isRouted(path: string, ending = ''): boolean {
    const patterns = this.#wiring.routes.flatMap((route) => [...route.patterns.keys()])
    return patterns.some((pattern) => pattern.endsWith(ending) && matches(pattern, path))
  }

  /** Whether a name is a URL such as `list.do`, for `new RedirectView(getSuccessView())`. Tiles' names have dots too. */
  #isRelativeUrl(name: string): boolean {
    const { views } = this.#wiring
    const [own = '/'] = this.#route.patterns.keys()
    const ending = posix.extname(name)
    if (ending === '' || name.includes(':') || views.isNamed(name) || views.pageOf(name)) return false
    return this.#isRouted(posix.join(own.replace(/[^/]*$/, ''), name), ending)
  }

  #pages(): string {
    const { views, project } = this.#wiring
    const bean = this.#bean
    const names = bean.texts('pages')
    if (names.length === 0)
      project.gap('wiring', bean, `The pages of the wizard ${bean.label} are not known. List them with their fields.`)
    const pages = (names.length > 0 ? names : ['wizard']).map((name, index) =>
      object(
        [
          ['view', string(views.require(name, bean, bean.context))],
          ['fields', array((names.length > 0 ? (this.#shown[index] ?? []) : []).map(string), 20)],
        ],
        10,
      ),
    )
    return array(pages, 120)
  }

  /** Another form may show more of the same command. This one must not accept those fields. */
  #allowedFields(): string | undefined {
    const shown = [...new Set(this.#shown.flat())]
    if (!this.#command || this.#base.here === 'WizardFormController' || this.#showsAll(this.#command, shown))
      return undefined
    const [list, paths] = shown.length > 0 ? ['allowedFields', shown] : ['disallowedFields', ['*']]
    return array([`(binder) => (binder.${list} = ${array(paths.map(string), 50)})`], 40)
  }

  #showsAll(command: CommandClass, shown: readonly string[] | undefined): boolean {
    return this.#wiring.commands.paths(command).every((path) => shown?.includes(path) ?? true)
  }

  /** A new controller or delegate. Its own properties are assigned if they are plain values, and otherwise listed. */
  #instance(
    className: string,
    options: readonly (readonly [string, string | undefined])[],
    bean: Bean,
    type?: ControllerClass,
  ): string {
    const { project } = this.#wiring
    const declared = propertiesOf(type)
    const values = bean.unread.map(([name, value]) => {
      const text = bean.context.textOf(value)
      const kind = typeOf(declared.get(name) ?? 'Object')
      if (kind === 'string[]' && value.kind !== 'ref') return [name, array(bean.texts(name).map(string))] as const
      if (text === undefined) return [name, undefined] as const
      const number = text !== '' && Number.isFinite(Number(text)) ? String(Number(text)) : undefined
      return [name, { string: string(text), boolean: String(/^(?:true|on|yes|1)$/i.test(text)), number }[kind]] as const
    })
    const missing = values.filter(([, value]) => value === undefined).map(([name]) => code(name))
    if (missing.length > 0)
      project.gap(
        'wiring',
        bean,
        `${bean.label} is given ${missing.join(', ')}. Give ${code(className)} what it needs of that, through its constructor.`,
      )
    bean.isTaken = true
    const [given, assigned] = [object(options, 24 + className.length), object(values, 70)]
    const made = `new ${className}(${given === '{}' ? '' : given})`
    return assigned === '{}' ? made : `Object.assign${bracketed('(', [made, assigned], ')', 20)}`
  }
}
