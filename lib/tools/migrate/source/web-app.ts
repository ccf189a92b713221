import { posix } from 'node:path'
import { ConfigurationError } from '../../../errors.js'
import { AntPattern } from '../../../text/ant/ant-pattern.js'
import { readProperties } from '../../../text/properties/properties.js'
import type { PropertiesEntry } from '../../../text/properties/properties-entry.js'
import { code, type Report } from '../report.js'
import { isSecondary, nearestFirst, type SourceFolder } from './source-folder.js'
import { childrenOf, readXml, textOf, type Element } from './xml-file.js'

/** The endings of the files that are JSP whether or not a page includes them. */
export const JSP_FILE = /\.(?:jsp|jspf|jspx|jsw|jsv|tag|tagf|tagx)$/i

/** The web application: its files by the paths that a servlet container knows them by, and its web.xml. */
export class WebApp {
  readonly folder: SourceFolder
  /** The folder that holds WEB-INF, with a slash at its end unless it is the top. */
  readonly root: string
  /** Such as `/WEB-INF/jsp/list.jsp`. */
  readonly paths: readonly string[]
  /** The root element of web.xml, if there is one that can be read. */
  readonly descriptor: Element | undefined
  /** Whether web.xml is of Servlet 2.3 or older, under which `${…}` outside a tag is plain text. */
  readonly predatesEl: boolean

  constructor(folder: SourceFolder, report: Report) {
    this.folder = folder
    this.root = chooseRoot(folder, report)
    this.paths = folder.files.filter((file) => file.startsWith(this.root)).map((file) => this.pathOf(file))
    const file = this.fileOf('/WEB-INF/web.xml')
    this.descriptor = folder.has(file) ? report.attempt(file, () => readXml(folder, file)) : undefined
    this.predatesEl =
      this.descriptor !== undefined &&
      (Number(this.descriptor.attributes['version']) < 2.4 ||
        (!this.descriptor.attributes['version'] && /<!DOCTYPE[^>]*2[._][23]/.test(folder.text(file))))
  }

  fileOf(path: string): string {
    return this.root + path.slice(1)
  }

  pathOf(file: string): string {
    return `/${file.slice(this.root.length)}`
  }

  has(path: string): boolean {
    return this.folder.has(this.fileOf(path))
  }

  /** The elements of one name in web.xml. */
  declared(name: string): Element[] {
    return childrenOf(this.descriptor, name)
  }

  /** The `context-param` entries of web.xml, or the `init-param` entries of a servlet or filter. */
  parameters(owner?: Element): Map<string, string> {
    const entries = owner ? childrenOf(owner, 'init-param') : this.declared('context-param')
    return new Map(entries.map((entry) => [textOf(entry, 'param-name') ?? '', textOf(entry, 'param-value') ?? '']))
  }

  /** The files that one of Spring's resource locations names. A plain relative one is looked for beside `from`. */
  resources(location: string, from?: string): string[] {
    const [, scheme, written = ''] = /^(classpath\*?:|file:)?(.*)$/s.exec(location.trim())!
    if (scheme?.startsWith('classpath')) return this.onClassPath(written)
    const beside = from === undefined ? [] : this.#matching(posix.join(posix.dirname(from), written))
    if (beside.length > 0) return beside
    const path = posix.join('/', written)
    const found = this.#matching(this.fileOf(path))
    if (found.length > 0) return found
    // A build copies these from the sources.
    return path.startsWith('/WEB-INF/') ? this.onClassPath(path.replace(/^\/WEB-INF\/(?:classes\/)?/, '')) : []
  }

  /** The files that a build would put at this path or pattern on the class path, the nearest of each name. */
  onClassPath(resource: string): string[] {
    const path = posix.join('/', resource)
    const isPattern = /[*?]/.test(path)
    const named = isPattern
      ? this.#matching(`**${path}`).filter(
          (file) => !isSecondary(file.slice(this.root.length)) || file.startsWith(this.root),
        )
      : this.folder.named(posix.basename(path)).filter((file) => `/${file}`.endsWith(path))
    const byName = new Map(
      nearestFirst(named, this.root)
        .reverse()
        .map((file) => [posix.basename(file), file]),
    )
    return [...byName.values()].sort()
  }

  /** The entries of a properties file. */
  properties(file: string): PropertiesEntry[] {
    return readProperties(this.folder.text(file), { source: file })
  }

  #matching(pattern: string): string[] {
    if (!/[*?]/.test(pattern)) return this.folder.has(pattern) ? [pattern] : []
    const matcher = new AntPattern(`/${pattern.replace(/[{}]/g, '?')}`)
    return this.folder.files.filter((file) => matcher.match(`/${file}`))
  }
}

/** Of several applications, takes one with a web.xml that is neither a test nor a build's copy, and the most pages. */
function chooseRoot(folder: SourceFolder, report: Report): string {
  const pages = folder.files.filter((file) => JSP_FILE.test(file))
  const rootOf = (file: string): string | [] => /^(|.*?\/)WEB-INF\//.exec(file)?.[1] ?? []
  const roots = [...new Set(folder.files.flatMap(rootOf))]
  if (roots.length === 0 && pages.length > 0)
    return /^(?:.*?\/)??(?:webapp|web|war|WebContent|WebRoot)\//.exec(pages[0]!)?.[0] ?? ''
  const rank = (root: string): number =>
    (isSecondary(root) ? 0 : 2e6) +
    (folder.has(`${root}WEB-INF/web.xml`) ? 1e6 : 0) +
    pages.filter((page) => page.startsWith(root)).length
  const [chosen, ...others] = roots.sort((a, b) => rank(b) - rank(a))
  if (chosen === undefined) {
    const remedy = 'Name the folder that holds both the web application and the Java sources.'
    throw new ConfigurationError(`The folder has no web application: no WEB-INF and no JSP is below it. ${remedy}`)
  }
  for (const other of others.filter((root) => folder.has(`${root}WEB-INF/web.xml`) && !isSecondary(root))) {
    const text = `This application was left out in favour of ${code(chosen || '.')}. To migrate it, name its own folder.`
    report.add('file', { file: `${other}WEB-INF/web.xml`, line: 1 }, text)
  }
  return chosen
}

/** Whether a URL pattern of web.xml, such as `*.do` or `/admin/*`, covers a path. */
export function coversPath(urlPattern: string, path: string): boolean {
  if (urlPattern.startsWith('*.')) return path.endsWith(urlPattern.slice(1))
  if (urlPattern.endsWith('/*')) return `${path}/`.startsWith(urlPattern.slice(0, -1))
  return urlPattern === path
}
