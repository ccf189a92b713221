import { Collaborators } from '../classes/collaborators.js'
import { CommandClasses } from '../classes/command-classes.js'
import { ControllerClasses } from '../classes/controller-classes.js'
import { ErrorClasses } from '../classes/error-classes.js'
import type { Page, Pages } from '../jsp/pages.js'
import type { Template } from '../jsp/templates.js'
import type { Project } from '../project/project.js'
import { array, bracketed, indented, object, string } from '../project/typescript-file.js'
import { code, placeText } from '../report.js'
import { textOf } from '../source/xml-file.js'
import { isAnnotated } from '../beans/annotated-controllers.js'
import type { BeanContext } from '../beans/bean-context.js'
import { ControllerBean } from './controller-beans.js'
import { errorViewsOf } from '../beans/exception-mappings.js'
import { Forms } from './forms.js'
import { readRoutes, type Mapping } from '../beans/handler-mappings.js'
import { Interceptors } from '../beans/interceptors.js'
import { readLocales } from '../beans/locale-resolvers.js'
import type { Bundles } from '../beans/message-sources.js'
import type { Servlet } from '../beans/servlets.js'
import type { Views } from '../beans/view-resolvers.js'
import { pageMappings } from './web-files.js'

/** What has been read and translated before the dispatcher is written. */
export interface Application {
  readonly servlets: readonly Servlet[]
  /** Those of the servlets, and then the root context. */
  readonly contexts: readonly BeanContext[]
  readonly pages: Pages
  readonly templates: ReadonlyMap<Page, Template>
  readonly views: Views
  readonly bundles: Bundles
}

/** The dispatcher, with the classes that it needs. */
export interface Wired {
  readonly blocks: readonly string[]
  /** The pages whose forms are kept on the server. */
  readonly keptForms: ReadonlySet<Page>
  readonly counts: { readonly mappings: number; readonly controllers: number; readonly commands: number }
}

/** TypeScript checks a chain of calls recursively, and gives up on a very long one. */
const LONGEST_CHAIN = 50

/** Writes the controllers and commands, and gives the code of dispatcher.ts. */
export function wire(application: Application, project: Project): Wired {
  const { servlets, contexts, pages, templates, views, bundles } = application
  const routes = readRoutes(servlets)
  const errors = new ErrorClasses(project)
  const commands = new CommandClasses(project)
  const classes = new ControllerClasses(project, commands, errors)
  const collaborators = new Collaborators(project)
  const locales = readLocales(contexts, bundles.locales, project)
  const interceptors = new Interceptors(collaborators, locales)
  const forms = new Forms(pages, templates, commands, project.report)
  for (const servlet of servlets) interceptors.readShared(servlet, servlets.length === 1)

  const wiring = { project, routes, views, forms, classes, commands, collaborators, interceptors }
  const controllers = routes.flatMap(
    (route) => project.report.attempt(route.bean.file, () => new ControllerBean(route, wiring)) ?? [],
  )
  const mapped = controllers.flatMap((controller) => controller.mappings())
  const mappings = [...mapped, ...pageMappings(mapped, pages, views, project)]
  const errorViews = errorViewsOf({ contexts, routes, pages, views, errors }, project)
  const listOf = (items: readonly string[]): string | undefined => (items.length > 0 ? array(items) : undefined)
  const options = object([
    ['views', views.option(collaborators)],
    [
      'messages',
      bundles.basenames.length === 1 ? string(bundles.basenames[0]!) : listOf(bundles.basenames.map(string)),
    ],
    ['locales', locales.locales.join() === 'en' ? undefined : listOf(locales.locales.map(string))],
    ['interceptors', listOf([...interceptors.shared])],
    ['errorViews', listOf(errorViews)],
    ['sessions', sessionsOf(project)],
    ['limits', limitsOf(contexts)],
  ])
  classes.write()
  commands.write()
  for (const type of project.java.controllersByAnnotation().filter((one) => isAnnotated(one) && !one.isAbstract)) {
    if (routes.some(({ bean }) => bean.className === type.qualifiedName)) continue
    project.gap(
      'wiring',
      type,
      `No URL was found for the annotated controller ${code(type.name)}. Write and map it by hand if it is needed.`,
    )
  }
  const dispatcher = `const dispatcher = new ${project.dispatcher.use('Dispatcher')}(${options})`
  return {
    blocks: [views.declaration(), dispatcher, ...chainsOf(mappings), 'export default dispatcher'],
    keptForms: forms.kept,
    counts: {
      mappings: mappings.flatMap(([patterns]) => patterns).length,
      controllers: classes.size,
      commands: commands.size,
    },
  }
}

/** Lists the beans and elements that nothing has translated, and counts all of them. */
export function noteOtherBeans(
  contexts: readonly BeanContext[],
  project: Project,
): { total: number; translated: number } {
  // Several contexts may read one file. Its beans count once, and as translated if they are in any of them.
  const copies = contexts.flatMap((context) => context.beans).sort((a, b) => Number(a.isTaken) - Number(b.isTaken))
  const beans = [...new Map(copies.map((bean) => [`${placeText(bean)} ${bean.label}`, bean])).values()]
  const others = beans.filter((bean) => !bean.isTaken && !bean.className.endsWith('PlaceholderConfigurer'))
  for (const bean of others) {
    const isWeb = /\.web\.|Controller$/.test(bean.className)
    const advice = bean.className.endsWith('Controller')
      ? 'has no URL. Write and map it if it is needed'
      : isWeb
        ? 'is not translated. Write what it did if the application needs it'
        : 'is not translated. Port it, and pass it to the controllers that use it'
    project.gap(
      isWeb ? 'wiring' : 'bean',
      bean,
      `The bean ${bean.label}${bean.className && ` (${code(bean.className)})`} ${advice}.`,
    )
  }
  const taken = new Set(contexts.flatMap((context) => [...context.takenPlaces]))
  for (const [name, element] of contexts.flatMap(({ elements }) => elements)) {
    if (taken.has(`${placeText(element)} ${name}`)) continue
    project.gap(
      name.startsWith('security:') ? 'security' : 'bean',
      element,
      `${code(name)} is not translated. Port what it set up, if the application needs that.`,
    )
  }
  return { total: beans.length, translated: beans.length - others.length }
}

function chainsOf(mappings: readonly Mapping[]): string[] {
  const calls = mappings.map(([patterns, controller]) => {
    const urls = patterns.length === 1 ? string(patterns[0]!) : array(patterns.map(string), 6)
    return indented(`.map${bracketed('(', [urls, controller], ')', 6)}`)
  })
  const starts = calls.map((_, index) => index).filter((index) => index % LONGEST_CHAIN === 0)
  return starts.map((start) => ['dispatcher', ...calls.slice(start, start + LONGEST_CHAIN)].join('\n'))
}

function sessionsOf({ app }: Project): string | undefined {
  const minutes = Number(textOf(app.declared('session-config')[0], 'session-timeout'))
  return Number.isInteger(minutes) && minutes > 0 ? `{ idleSeconds: ${minutes} * 60 }` : undefined
}

function limitsOf(contexts: readonly BeanContext[]): string | undefined {
  const resolver = contexts.map((context) => context.named('multipartResolver')).find(Boolean)
  const size = Number(resolver?.text('maxUploadSize'))
  resolver?.finish('defaultEncoding', 'maxInMemorySize', 'resolveLazily')
  return Number.isSafeInteger(size) && size > 0 ? `{ fileSize: ${size} }` : undefined
}
