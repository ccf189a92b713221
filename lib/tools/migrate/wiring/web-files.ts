import { isUtf8 } from 'node:buffer'
import { posix } from 'node:path'
import { patternFlaw } from '../../../text/ant/ant-syntax.js'
import type { Pages } from '../jsp/pages.js'
import type { Project } from '../project/project.js'
import { string } from '../project/typescript-file.js'
import { code } from '../report.js'
import { coversPath } from '../source/web-app.js'
import { childrenOf, descendants, textOf } from '../source/xml-file.js'
import type { Mapping } from '../beans/handler-mappings.js'
import { matches, urlPatternsOf, type Servlet } from '../beans/servlets.js'
import type { Views } from '../beans/view-resolvers.js'

const PRIVATE = /^\/(?:WEB-INF|META-INF)\//i
/** What a web application's folder holds if it is also that of the project. */
const NOT_STATIC = /\.(?:java|class|jar|war)$|\/\.(?!well-known\/)|^\/(?:pom|build)\.xml$|^\/[^/]*\.properties$/
const NOT_WORTH_A_NOTE = /\.(?:java|tld)$|\/\.|^\/WEB-INF\/(?:web\.xml|.*\.(?:class|jar))$|^\/META-INF\/MANIFEST/
const OTHER_TEMPLATE = /\.(?:vm|ftl|fm|xslt?|jrxml)$/
/** The elements of web.xml that are translated, or that say nothing of how the application behaves. */
const DEALT_WITH =
  /^(?:servlet|servlet-mapping|filter-mapping|context-param|error-page|welcome-file-list|session-config|jsp-config|taglib|display-name|description|icon|distributable|security-role)$/

/** The names that a folder's URL stands for. */
export function welcomeFiles({ app }: Project): string[] {
  const names = app
    .declared('welcome-file-list')
    .flatMap((list) => childrenOf(list, 'welcome-file').map(({ text }) => text.replace(/^\//, '')))
  return names.length > 0 ? names : ['index.html', 'index.htm', 'index.jsp']
}

/** Maps the JSPs that a browser could ask for directly, and the folders whose welcome files are pages or controllers. */
export function pageMappings(mapped: readonly Mapping[], pages: Pages, views: Views, project: Project): Mapping[] {
  const { app, dispatcher } = project
  const taken = new Set(mapped.flatMap(([patterns]) => patterns))
  const mappings: Mapping[] = []
  const add = (urls: readonly string[], viewName: string): void => {
    const free = urls.filter((url) => !taken.has(url) && !patternFlaw(url) && !/[{}?]/.test(url))
    for (const url of free) taken.add(url)
    if (free.length > 0)
      mappings.push([free, `new ${dispatcher.use('ParameterizableViewController')}({ viewName: ${string(viewName)} })`])
  }
  const welcomeOf = (folder: string): string | undefined =>
    welcomeFiles(project)
      .map((name) => folder + name)
      .find((path) => app.has(path))
  for (const servlet of app.declared('servlet')) {
    const page = pages.at(textOf(servlet, 'jsp-file') ?? '')
    if (!page && textOf(servlet, 'jsp-file'))
      project.gap(
        'wiring',
        servlet,
        'The page of this servlet is missing, so its URLs are not mapped. Write and map it.',
      )
    if (page)
      add(
        urlPatternsOf(servlet, project).map((url) => url.replace(/^\*/, '/**/*').replace(/\/\*$/, '/**')),
        views.names.of(page.path),
      )
  }
  for (const { path, file } of pages.all) {
    if (!/\.jspx?$/.test(path) || PRIVATE.test(path) || views.movedFolders.some((folder) => path.startsWith(folder)))
      continue
    const folder = posix.join(posix.dirname(path), '/')
    if (isConstrained(path, project))
      project.gap(
        'security',
        { file, line: 1 },
        'A security constraint covers this page, so it is not mapped. Map it behind an interceptor.',
      )
    else if (/[*{}?]/.test(path) || patternFlaw(path))
      project.gap('wiring', { file, line: 1 }, 'No pattern can spell the URL of this page. Map it at another URL.')
    else add([...(welcomeOf(folder) === path ? [folder] : []), path], views.names.of(path))
  }
  const served = welcomeFiles(project)
    .map((name) => `/${name}`)
    .find((path) => mapped.some(([patterns]) => patterns.some((one) => matches(one, path))))
  if (served && !welcomeOf('/') && ![...taken].some((pattern) => matches(pattern, '/'))) add(['/'], `forward:${served}`)
  return mappings
}

/** Copies the static files into `public`, and gives their number. */
export function copyStaticFiles(servlets: readonly Servlet[], pages: Pages, project: Project): number {
  const { app, report, files } = project
  const before = files.size
  const copy = (file: string, path: string): void =>
    report.attempt(file, () => {
      const isGuarded = isConstrained(path, project)
      if (isGuarded)
        report.add(
          'security',
          { file, line: 1 },
          'A security constraint covers this file, so it lies in `protected`, which is not served.',
        )
      files.set((isGuarded ? 'protected' : 'public') + path, { copyOf: app.folder.pathOf(file) })
      if (/\.(?:js|css)$/.test(file) && !isUtf8(app.folder.bytes(file))) {
        report.add(
          'review',
          { file, line: 1 },
          'This file is not in UTF-8, in which the pages now are. Convert it if it holds text that is shown.',
        )
      }
    })
  for (const path of app.paths) {
    const file = app.fileOf(path)
    if (project.taken.has(file) || (pages.at(path) && !/\.(?:html?|js|css|txt)$/.test(path))) continue
    if (OTHER_TEMPLATE.test(path) && PRIVATE.test(path))
      report.add('file', { file, line: 1 }, 'This template is not a JSP. Write it in nunjucks.')
    else if (!PRIVATE.test(path) && !NOT_STATIC.test(path)) copy(file, path)
    else if (!NOT_WORTH_A_NOTE.test(path) && !pages.at(path)) {
      report.add('review', { file, line: 1 }, 'Nothing that was translated uses this file, so it was not copied.')
    }
  }
  for (const { context } of servlets) {
    context.take('mvc:default-servlet-handler')
    for (const element of context.take('mvc:resources', 'mapping', 'location')) {
      const { mapping = '', location = '' } = element.attributes
      const folders = location.split(',').map((one) => posix.join('/', one.trim(), '/'))
      const found = folders.flatMap((folder) =>
        app.paths
          .filter((path) => path.startsWith(folder) && !pages.at(path) && !PRIVATE.test(path.slice(folder.length - 1)))
          .map((path) => [path, folder] as const),
      )
      if (found.length === 0 || !/^[^*]*\/\*+$/.test(mapping))
        project.gap(
          'wiring',
          element,
          `The static files at ${code(location)} were not found. Copy them into \`public\`.`,
        )
      else
        for (const [path, folder] of found)
          copy(app.fileOf(path), posix.join('/', mapping.replace(/\*+$/, ''), path.slice(folder.length)))
    }
  }
  return files.size - before
}

/** Lists what else web.xml declares: filters, listeners, security constraints and resources. */
export function noteDescriptor(project: Project): void {
  noteContainerSettings(project)
  for (const element of project.app.descriptor?.children.filter(({ name }) => !DEALT_WITH.test(name)) ?? []) {
    const className = textOf(element, `${element.name}-class`) ?? ''
    if (
      /ContextLoaderListener$|RequestContext(?:Listener|Filter)$|CharacterEncodingFilter$|Log4jConfigListener$|IntrospectorCleanupListener$/.test(
        className,
      )
    )
      continue
    const urls = descendants(element)
      .filter(({ name }) => name === 'url-pattern')
      .map(({ text }) => text)
    if (element.name === 'filter')
      project.gap(
        'security',
        element,
        `The filter ${code(className)} does not run. If it guards or changes requests, write it as Koa middleware in server.ts.`,
      )
    else if (/^(?:security-constraint|login-config)$/.test(element.name)) {
      project.gap(
        'security',
        element,
        `${code([element.name, ...urls].join(' '))} does not guard any controller. Write an interceptor that requires a login.`,
      )
    } else
      project.gap(
        'wiring',
        element,
        `${code(`${element.name} ${className}`)} of web.xml is not translated. Port it if the application needs it.`,
      )
  }
}

/** Lists the mappings of the container's own servlets, and the settings of sessions but for a timeout. */
function noteContainerSettings(project: Project): void {
  const { app } = project
  const names = ['default', ...app.declared('servlet').map((servlet) => textOf(servlet, 'servlet-name'))]
  const mappings = app.declared('servlet-mapping').filter((one) => !names.includes(textOf(one, 'servlet-name')))
  const settings = app
    .declared('session-config')
    .flatMap(({ children }) => children)
    .filter(({ name, text }) => name !== 'session-timeout' || !/^0*[1-9]\d*$/.test(text))
  for (const element of [...mappings, ...settings]) {
    const words = descendants(element).flatMap(({ name, text }) => [name, text])
    project.gap('wiring', element, `${code(words.join(' '))} of web.xml is not translated. Port it if it is needed.`)
  }
}

function isConstrained(path: string, { app }: Project): boolean {
  const constraints = app.declared('security-constraint').filter((one) => childrenOf(one, 'auth-constraint').length > 0)
  return constraints
    .flatMap(descendants)
    .some(({ name, text }) => name === 'url-pattern' && (text === '/' || coversPath(text, path)))
}
