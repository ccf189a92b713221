import { posix } from 'node:path'
import type { Collaborators } from '../classes/collaborators.js'
import { comment } from '../jsp/nunjucks-code.js'
import type { Page, Pages } from '../jsp/pages.js'
import { TemplateNames } from '../jsp/template-names.js'
import type { Project } from '../project/project.js'
import { array, object, string } from '../project/typescript-file.js'
import { code, placeText, type Place } from '../report.js'
import type { Bean, BeanContext } from './bean-context.js'
import { viewBeansOf, type ViewBeans } from './view-definitions.js'

/** A resolver that puts a prefix and a suffix around a name, to give the path of a JSP. */
interface PathResolver {
  readonly bean: Bean
  readonly prefix: string
  readonly suffix: string
}

const JSP_VIEW = /^(?:InternalResource|Jstl)View$/

/** The views of the application: what each name stands for, and the dispatcher's option `views`. */
export class Views {
  readonly names: TemplateNames
  /** More options for the resolver of templates. */
  readonly options: Map<string, string | undefined> = new Map()
  readonly #project: Project
  readonly #pages: Pages
  readonly #byPath: PathResolver[] = []
  readonly #byName = new Map<string, Map<string, Bean>>()
  readonly #byTemplate: Map<string, Page>

  constructor(contexts: readonly BeanContext[], pages: Pages, project: Project) {
    this.#project = project
    this.#pages = pages
    const resolvers = new Set(contexts.flatMap((context) => context.ofKind(/ViewResolver$/)))
    for (const resolver of resolvers) {
      for (const inner of resolver.kind === 'ContentNegotiatingViewResolver' ? resolver.beans('viewResolvers') : [])
        resolvers.add(inner)
      this.#read(resolver)
    }
    for (const context of contexts)
      for (const element of context.elements.filter(([name]) => name === 'mvc:view-resolvers')) {
        for (const { attributes, file, line } of element[1].children.filter(({ name }) => name === 'jsp')) {
          const { prefix = '/WEB-INF/', suffix = '.jsp' } = attributes
          this.#byPath.push({
            bean: context.make({ file, line, names: [], properties: new Map() }),
            prefix: this.#located(prefix),
            suffix,
          })
        }
      }
    this.names = new TemplateNames(
      pages.all,
      this.#byPath.map(({ prefix }) => prefix).filter((prefix) => prefix !== '/'),
    )
    this.#byTemplate = new Map(pages.all.map((page) => [this.names.of(page.path), page]))
  }

  /** The page that a view's name leads to in a servlet's context. */
  pageOf(name: string, context?: BeanContext): Page | undefined {
    const url = this.#byName.get(name)?.get('')?.text('url')
    if (url !== undefined) return this.#pages.at(this.#pages.resolve(url, { path: '/' }))
    const isOwn = ({ bean }: PathResolver): number => Number(bean.context === context)
    const paths = this.#byPath
      .toSorted((a, b) => isOwn(b) - isOwn(a))
      .map(({ prefix, suffix }) => prefix + name + suffix)
    return (
      [...paths, name].map((path) => this.#pages.at(posix.join('/', path))).find(Boolean) ?? this.#byTemplate.get(name)
    )
  }

  /** Whether a resolver knows a view by this name, rather than by its path. */
  isNamed(name: string): boolean {
    return this.#byName.has(name)
  }

  /** The name that a view of the old application has here. One that does not exist gets a template that marks the gap. */
  require(name: string, place: Place, context?: BeanContext): string {
    const forwarded = name.startsWith('forward:')
      ? this.#pages.at(this.#pages.resolve(name.slice(8), { path: '/' }))
      : undefined
    if (forwarded) return this.names.of(forwarded.path)
    if (/^(?:redirect|forward):/.test(name) || this.#byName.has(name)) return name
    const page = this.pageOf(name, context)
    return page ? this.names.of(page.path) : this.#placeholder(name, place)
  }

  /** The declaration of `pages`, which renders the templates. */
  declaration(): string {
    return `const pages = ${this.#resolver([])}`
  }

  /** The option `views`. */
  option(collaborators: Collaborators): string {
    const { dispatcher } = this.#project
    const entries = [...this.#byName].map(
      ([name, byLocale]) => [name, this.#viewOf(name, byLocale, collaborators)] as const,
    )
    const affixes = this.#byPath.map(
      ({ prefix, suffix }) => [this.names.usualName(prefix), suffix.replace(/\.?jspx?$/, '')] as const,
    )
    const others = affixes
      .filter(([prefix, suffix]) => prefix + suffix !== '')
      .map(([prefix, suffix]) =>
        this.#resolver([
          ['prefix', prefix ? string(prefix) : undefined],
          ['suffix', suffix ? string(`${suffix}.njk`) : undefined],
        ]),
      )
    const all = [
      ...(entries.length > 0 ? [`new ${dispatcher.use('NamedViewResolver')}(${object(entries)})`] : []),
      'pages',
      ...new Set(others),
    ]
    return all.length === 1 ? 'pages' : array(all)
  }

  #resolver(affixes: readonly (readonly [string, string | undefined])[]): string {
    const type = this.#project.dispatcher.use({ name: 'JspViewResolver', module: 'support/jsp-views.ts' })
    return `new ${type}(${object([['root', string('views')], ...affixes, ['base', string(this.names.base)], ...this.options], 36)})`
  }

  #read(resolver: Bean): void {
    const beans = viewBeansOf(resolver)
    const viewClass = resolver.text('viewClass')?.split('.').at(-1)
    if (beans) this.#define(beans)
    else if (
      /^(?:InternalResource|UrlBased)ViewResolver$/.test(resolver.kind) &&
      !/Tiles|Velocity|FreeMarker|Xslt|Jasper/.test(viewClass ?? '')
    ) {
      this.#byPath.push({
        bean: resolver,
        prefix: this.#located(resolver.text('prefix') ?? ''),
        suffix: resolver.text('suffix') ?? '',
      })
      if (viewClass && !JSP_VIEW.test(viewClass))
        this.#project.gap(
          'wiring',
          resolver,
          `The view class ${code(viewClass)} was taken for a plain JSP view. Port what it changes.`,
        )
      this.#noteRequestContext(resolver)
    } else return
    resolver.finish('cache', 'contentType', 'redirectHttp10Compatible', 'alwaysInclude')
  }

  #define(beans: ReadonlyMap<string, ViewBeans>): void {
    const earlier = new Set(this.#byName.keys())
    for (const [locale, views] of beans) {
      for (const [name, bean] of views) {
        if (earlier.has(name)) continue
        this.#byName.set(name, (this.#byName.get(name) ?? new Map<string, Bean>()).set(locale, bean))
        this.#noteRequestContext(bean)
      }
    }
  }

  #noteRequestContext(bean: Bean): void {
    const name = bean.text('requestContextAttribute')
    if (name) this.options.set('requestContextAttribute', string(name))
  }

  /** Some builds move a folder of pages below WEB-INF. */
  #located(prefix: string): string {
    const path = posix.join('/', prefix)
    const unmoved = path.replace(/^\/WEB-INF/, '')
    const holdsPages = (folder: string): boolean =>
      folder.length > 1 && this.#pages.all.some((page) => page.path.startsWith(folder))
    return !holdsPages(path) && holdsPages(unmoved) ? unmoved : path
  }

  /** The folders that a resolver expects below WEB-INF, and that lie outside it until the build moves them. */
  get movedFolders(): string[] {
    return this.#byPath
      .filter(({ bean, prefix }) => bean.text('prefix')?.includes('WEB-INF') && !prefix.includes('WEB-INF'))
      .map(({ prefix }) => prefix)
  }

  #viewOf(name: string, byLocale: ReadonlyMap<string, Bean>, collaborators: Collaborators): string {
    const bean = byLocale.get('') ?? [...byLocale.values()][0]!
    const url = bean.text('url')
    if (bean.simpleName === 'RedirectView' && url !== undefined) {
      bean.finish('contextRelative', 'http10Compatible')
      if (/^\w+:\/\//.test(url))
        return `${this.#project.dispatcher.use('redirect')}(${string(url)}, { external: true })`
      return string(`redirect:${url}`)
    }
    if (/^MappingJackson2?JsonView$/.test(bean.simpleName)) {
      bean.finish()
      return `new ${this.#project.dispatcher.use('JsonView')}()`
    }
    if (url === undefined || !(JSP_VIEW.test(bean.kind) || /\.jspx?$/.test(url))) return collaborators.use('view', bean)
    const usual = this.#templateArguments(bean)
    const others = [...byLocale].flatMap(([locale, other]) => {
      const own = this.#templateArguments(other).join(', ')
      return own === usual.join(', ') ? [] : [[locale, `pages.view(${own})`] as const]
    })
    const [template, attributes = '{}'] = usual
    if (others.length > 0) return `pages.view(${template}, ${attributes}, ${object(others, 120)})`
    // As a string, the template's name would be taken for another view's.
    const isAmbiguous = [...this.#byName.keys()].some((other) => other !== name && string(other) === template)
    return usual.length > 1 || isAmbiguous ? `pages.view(${usual.join(', ')})` : template!
  }

  #templateArguments(bean: Bean): string[] {
    const url = bean.text('url') ?? ''
    const page = this.#pages.at(this.#pages.resolve(url, { path: '/' }))
    const template = page
      ? this.names.of(page.path)
      : this.#placeholder(this.names.usualName(posix.join('/', url)), bean)
    const attributes = [
      ...[...(bean.text('attributesCSV') ?? '').matchAll(/([^=,\s]+)=[[{](.*?)[\]}](?=,|$)/g)].map(
        ([, key, value]) => [key!, value!] as const,
      ),
      ...[...bean.entries('attributes'), ...bean.entries('attributesMap')].map(
        ([key, value]) => [key, bean.context.textOf(value)] as const,
      ),
      ...[...bean.properties.keys()].flatMap((key) =>
        /^attributes(?:Map)?\[/.test(key) ? [[key.replace(/^.*\[|\]$/g, ''), bean.text(key)] as const] : [],
      ),
    ]
    for (const [key, value] of attributes) {
      if (value === undefined)
        this.#project.gap(
          'wiring',
          bean,
          `The attribute ${code(key)} of the view ${bean.label} is a bean. Put it into the model.`,
        )
    }
    bean.finish('contentType')
    return [
      string(template),
      ...(attributes.length > 0
        ? [
            object(
              attributes.map(([key, value]) => [key, value && string(value)]),
              40,
            ),
          ]
        : []),
    ]
  }

  #placeholder(name: string, place: Place): string {
    const template =
      posix.join('/', name.replace(/[^\p{L}\p{N}/._-]/gu, '-').replace(/\.jspx?$/, '')).slice(1) || 'unnamed'
    const { files, report } = this.#project
    if (!files.has(`views/${template}.njk`))
      files.set(
        `views/${template}.njk`,
        `${comment(`MIGRATE: ${placeText(place)} names this view, which has no JSP.`)}\n`,
      )
    report.add(
      'wiring',
      place,
      `The view ${code(name)} has no JSP. Write ${code(`views/${template}.njk`)}, which is empty.`,
    )
    return template
  }
}
