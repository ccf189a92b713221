import { AntPattern } from '../../../text/ant/ant-pattern.js'
import type { Project } from '../project/project.js'
import { code, type Place } from '../report.js'
import { childrenOf, textOf, type Element } from '../source/xml-file.js'
import { BeanContext, type Bean } from './bean-context.js'
import { readAllBeanFiles, readBeanFiles } from './bean-files.js'

/** A DispatcherServlet. */
export interface Servlet {
  /** Its URL patterns in web.xml, such as `*.do` and `/app/*`. */
  readonly urlPatterns: readonly string[]
  readonly context: BeanContext
}

/** A pattern of Spring's, its controller, and where that is said. */
export type Mapped = readonly [pattern: string, bean: Bean, place: Place]

/** The application's DispatcherServlets, and the root context that they share. Any other servlet is a gap. */
export function readServlets(project: Project): { root: BeanContext; servlets: Servlet[] } {
  const { app, java } = project
  const top = app.descriptor ?? { file: app.fileOf('/WEB-INF/web.xml'), line: 1 }
  const contextAt = (locations: string, place: Place, parent?: BeanContext): BeanContext =>
    new BeanContext(readBeanFiles(locations.split(/[,;\s]+/).filter(Boolean), place, project), project, parent)
  const usual = '/WEB-INF/applicationContext.xml'
  const root = contextAt(
    app.parameters().get('contextConfigLocation') ?? (app.descriptor && app.has(usual) ? usual : ''),
    top,
  )
  if (!app.descriptor) {
    project.gap(
      'wiring',
      top,
      'There is no web.xml that can be read, so the dispatcher was taken to serve every URL. Check the mappings, and port any configuration that is written in Java.',
    )
    return { root, servlets: [{ urlPatterns: ['/'], context: new BeanContext(readAllBeanFiles(project), project) }] }
  }
  const servlets = app.declared('servlet').flatMap((servlet): Servlet[] => {
    const [name = '', className = ''] = [textOf(servlet, 'servlet-name'), textOf(servlet, 'servlet-class')]
    const urlPatterns = urlPatternsOf(servlet, project)
    if (/^ContextLoaderServlet$/.test(className.split('.').at(-1)!) || textOf(servlet, 'jsp-file')) return []
    if (!java.libraryBase(className)?.endsWith('DispatcherServlet')) {
      project.gap(
        'wiring',
        servlet,
        `The servlet ${code(className)} at ${code(urlPatterns.join(' ') || 'no URL')} is not Spring MVC. Write it as a controller or as Koa middleware.`,
      )
      return []
    }
    const type = java.find(className)
    if (type)
      project.gap(
        'wiring',
        type,
        `${code(type.name)} was taken for the DispatcherServlet that it extends. Port what it changes.`,
      )
    const parameters = app.parameters(servlet)
    const locations =
      parameters.get('contextConfigLocation') ?? `/WEB-INF/${parameters.get('namespace') ?? `${name}-servlet`}.xml`
    return [{ urlPatterns, context: contextAt(locations, servlet, root) }]
  })
  return { root, servlets }
}

/** The URL patterns that web.xml gives a servlet. */
export function urlPatternsOf(servlet: Element, { app }: Project): string[] {
  const mappings = app
    .declared('servlet-mapping')
    .filter((mapping) => textOf(mapping, 'servlet-name') === textOf(servlet, 'servlet-name'))
  return mappings.flatMap((mapping) => childrenOf(mapping, 'url-pattern').map(({ text }) => text))
}

/**
 * The whole paths at which a pattern of Spring's gets requests. Spring matches it against the path below a servlet
 * mapping such as `/app/*`, unless `isFullPath`, and sees only the requests that web.xml sends to the servlet.
 */
export function servedPatterns({ urlPatterns }: Servlet, pattern: string, isFullPath = false): string[] {
  const served = urlPatterns.flatMap((urlPattern): string[] => {
    if (urlPattern === '/' || urlPattern === '/*') return [pattern]
    if (urlPattern.startsWith('*.')) return withExtension(pattern, urlPattern.slice(1))
    if (!urlPattern.endsWith('/*')) return matches(pattern, urlPattern) ? [urlPattern] : []
    const prefix = urlPattern.slice(0, -2)
    if (!isFullPath) return [prefix + pattern]
    return pattern.startsWith('/**') ? [prefix + pattern] : `${pattern}/`.startsWith(`${prefix}/`) ? [pattern] : []
  })
  return [...new Set(served)]
}

/** Whether an Ant pattern, which may be broken, matches a path. */
export function matches(pattern: string, path: string): boolean {
  try {
    return new AntPattern(pattern).match(path) !== undefined
  } catch {
    return false
  }
}

function withExtension(pattern: string, extension: string): string[] {
  if (pattern.endsWith(extension)) return [pattern]
  if (pattern.endsWith('/**')) return [`${pattern}/*${extension}`]
  if (pattern.endsWith('.*')) return [pattern.slice(0, -2) + extension]
  return /[*}]$/.test(pattern) ? [pattern + extension] : []
}
