import { posix } from 'node:path'
import type { Report } from '../report.js'
import { coversPath, JSP_FILE, type WebApp } from '../source/web-app.js'
import { childrenOf, textOf, type Element } from '../source/xml-file.js'
import { parseJsp, tagsIn, type JspNode, type Tag } from './jsp-syntax.js'
import { TagLibraries } from './tag-libraries.js'

/** A JSP, a tag file, or another file that one of them includes. */
export interface Page {
  /** Within the web application, such as `/WEB-INF/jsp/list.jsp`. */
  readonly path: string
  readonly file: string
  readonly text: string
  readonly isXml: boolean
  readonly isTagFile: boolean
  /** What web.xml includes before and after it. */
  readonly preludes: readonly Page[]
  readonly codas: readonly Page[]
  /** The pages that its include directives name, with the preludes and codas. */
  readonly includes: readonly Page[]
  /** Whether another page includes it, in any way. */
  readonly isFragment: boolean
  /** The libraries by prefix, and the attributes of page directives, wherever in its includes they are declared. */
  readonly libraries: ReadonlyMap<string, string>
  readonly settings: ReadonlyMap<string, string>
  /** Nothing if the file is broken. */
  readonly nodes: readonly JspNode[] | undefined
  readonly tags: readonly Tag[]
}

type Draft = { -readonly [Key in keyof Page]: Page[Key] } & {
  readonly libraries: Map<string, string>
  readonly settings: Map<string, string>
  readonly includers: Draft[]
}

const COMMENT = /<%--[^]*?--%>/g
const DIRECTIVE = /<(?:%@\s*|jsp:directive\.)(\w+)((?:\s*[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)/g
const ATTRIBUTE = /([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g
const CHARSET = /(?:pageEncoding\s*=\s*["']|charset\s*=\s*["']?)([\w.:-]+)/gi

/** The pages of an application, parsed. A page is read together with its includes, which may declare its tags. */
export class Pages {
  /** The legacy charset that most pages declare, if any does. Files that declare none are likely to be in it too. */
  readonly charsets: readonly string[]
  readonly #app: WebApp
  readonly #report: Report
  readonly #libraries: TagLibraries
  readonly #pages = new Map<string, Draft>()

  constructor(app: WebApp, report: Report) {
    this.#app = app
    this.#report = report
    this.#libraries = new TagLibraries(app)
    const paths = app.paths.filter((path) => JSP_FILE.test(path) && !/(?:^|\/)node_modules\//.test(path))
    const charsets = paths.flatMap((path) => report.attempt(app.fileOf(path), () => this.#charsetsOf(path)) ?? [])
    this.charsets = commonest(charsets.filter((charset) => !/^(?:utf-?8|iso-8859-1)$/i.test(charset)))
    for (const path of paths) this.#load(path)
    const declared = this.all.flatMap((page) => [...page.libraries])
    const usual = new Map(declared.reverse())
    for (const page of this.#pages.values()) inherit(page, page.includers, new Set())
    for (const page of this.#pages.values()) this.#parse(page, usual)
  }

  get all(): Page[] {
    return [...this.#pages.values()]
  }

  at(path: string): Page | undefined {
    return this.#pages.get(path)
  }

  /** The path that a URL in a page stands for, without its query. */
  resolve(url: string, from: Pick<Page, 'path'>): string {
    const written = url.trim().replace(/\?.*/s, '').replaceAll('\\', '/')
    const path = posix.resolve(posix.dirname(from.path), written)
    // Some builds move a folder of pages below WEB-INF.
    const unmoved = path.replace(/^\/WEB-INF/, '')
    return this.#app.has(path) || !this.#app.has(unmoved) ? path : unmoved
  }

  /** The tag file that a tag calls, if it calls one. */
  tagFile(tag: Tag, from: Page): Page | undefined {
    const folder = /^tags:(.*)/.exec(from.libraries.get(tag.prefix) ?? '')?.[1]
    return folder === undefined
      ? undefined
      : (this.at(`${folder}/${tag.name}.tag`) ?? this.at(`${folder}/${tag.name}.tagx`))
  }

  /** The page that a tag includes while the page runs, if its name is fixed. */
  includedBy(tag: Tag, from: Page): Page | undefined {
    const url = includedUrl(tag, from)
    return url === undefined ? undefined : this.at(this.resolve(url, from))
  }

  /** A page and all that it includes or calls, at any depth. */
  reachedFrom(page: Page): Set<Page> {
    const reached = new Set([page])
    for (const one of reached) {
      for (const included of one.includes) reached.add(included)
      for (const tag of one.tags) reached.add(this.includedBy(tag, one) ?? this.tagFile(tag, one) ?? one)
    }
    return reached
  }

  #charsetsOf(path: string): string[] {
    const head = this.#app.folder.bytes(this.#app.fileOf(path)).toString('latin1', 0, 4000)
    const found = [...head.matchAll(CHARSET)].sort((a, b) => Number(b[0][0] === 'p') - Number(a[0][0] === 'p'))
    return found.map((match) => match[1]!)
  }

  #load(path: string): Draft {
    const known = this.#pages.get(path)
    if (known) return known
    const file = this.#app.fileOf(path)
    const groups = childrenOf(this.#app.declared('jsp-config')[0], 'jsp-property-group').filter((group) =>
      childrenOf(group, 'url-pattern').some(({ text }) => coversPath(text, path)),
    )
    const text = this.#report.attempt(file, () =>
      this.#app.folder.text(file, [configured(groups, 'page-encoding'), ...this.#charsetsOf(path), ...this.charsets]),
    )
    const page: Draft = {
      path,
      file,
      text: text ?? '',
      isXml:
        /x$/i.test(path) ||
        configured(groups, 'is-xml') === 'true' ||
        /^\s*(?:<[?!][^>]*>\s*)*<jsp:root\b/.test(text ?? ''),
      isTagFile: /\.tagx?$/i.test(path),
      preludes: [],
      codas: [],
      includes: [],
      includers: [],
      isFragment: false,
      libraries: new Map(),
      settings: new Map(),
      nodes: text === undefined ? undefined : [],
      tags: [],
    }
    this.#pages.set(path, page)
    this.#declare(page, groups)
    return page
  }

  /** Reads the directives alone, since they decide how the rest is read. */
  #declare(page: Draft, groups: readonly Element[]): void {
    const include = (url: string): Draft[] => {
      const path = this.resolve(url, page)
      if (!this.#app.has(path)) return []
      const included = this.#load(path)
      included.includers.push(page)
      included.isFragment = true
      page.includes = [...page.includes, included]
      inherit(page, [included])
      return [included]
    }
    const text = page.text.replace(COMMENT, '')
    for (const [, prefix, uri] of page.isXml ? text.matchAll(/xmlns:([\w.-]+)\s*=\s*["']([^"']*)/g) : []) {
      const library = this.#libraries.ofNamespace(uri!)
      if (library) page.libraries.set(prefix!, library)
    }
    for (const [, directive, rest] of text.matchAll(DIRECTIVE)) {
      const attributes = new Map([...rest!.matchAll(ATTRIBUTE)].map(([, name, one, other]) => [name!, one ?? other!]))
      if (directive === 'include') include(attributes.get('file') ?? '')
      if (directive === 'page' || directive === 'tag')
        attributes.forEach((value, name) => page.settings.set(name, value))
      if (directive !== 'taglib') continue
      const uri = attributes.get('uri') ?? `urn:jsptagdir:${attributes.get('tagdir')}`
      page.libraries.set(attributes.get('prefix') ?? '', this.#libraries.identify(uri))
    }
    const around = (name: string): string[] =>
      groups.flatMap((group) => childrenOf(group, name).map(({ text }) => text))
    const [preludes, codas] = [around('include-prelude'), around('include-coda')]
    if (!page.isTagFile && !/\.jspf$/i.test(page.path) && ![...preludes, ...codas].includes(page.path)) {
      page.preludes = preludes.flatMap(include)
      page.codas = codas.flatMap(include)
    }
    for (const [setting, name] of Object.entries(CONFIGURED)) {
      const value = configured(groups, name)
      if (value && !page.settings.has(setting)) page.settings.set(setting, value)
    }
  }

  #parse(page: Draft, usual: ReadonlyMap<string, string>): void {
    // A fragment that nothing includes, or a page whose include is missing, has only the application's habits to go by.
    const isOrphan = page.includers.length === 0 && page.settings.size === 0 && page.libraries.size === 0
    const includeCount = page.text.replace(COMMENT, '').match(/<%@\s*include/g)?.length ?? 0
    if (isOrphan || includeCount > page.includes.length) fill(page.libraries, usual)
    const ignoresEl = page.settings.get('isELIgnored') ?? String(this.#app.predatesEl && !page.isTagFile)
    const syntax = {
      isLibrary: (prefix: string) => page.libraries.has(prefix),
      evaluatesEl: ignoresEl.toLowerCase() !== 'true',
      isXml: page.isXml,
    }
    page.nodes &&= this.#report.attempt(page.file, () => parseJsp(page.text, syntax))
    page.tags = tagsIn(page.nodes ?? [])
    for (const tag of page.tags) {
      const url = includedUrl(tag, page)
      const path = url === undefined ? '' : this.resolve(url, page)
      if (this.#app.has(path)) (this.#pages.get(path) ?? this.#loadText(path)).isFragment = true
    }
  }

  /** A file that is no JSP is included as it stands. */
  #loadText(path: string): Draft {
    const page = this.#load(path)
    page.settings.set('isELIgnored', 'true')
    return page
  }
}

/** The settings of a page directive that web.xml can give, with their names there. */
const CONFIGURED = {
  isELIgnored: 'el-ignored',
  trimDirectiveWhitespaces: 'trim-directive-whitespaces',
  contentType: 'default-content-type',
}

/** The name of a tag with its library's usual prefix, such as `c:if`. */
export function standardName({ prefix, name }: Tag, page: Page): string {
  return `${prefix === 'jsp' ? prefix : page.libraries.get(prefix)}:${name}`
}

function includedUrl(tag: Tag, page: Page): string | undefined {
  const name = standardName(tag, page)
  return name === 'jsp:include'
    ? tag.attributes.get('page')
    : name === 'c:import'
      ? tag.attributes.get('url')
      : undefined
}

function configured(groups: readonly Element[], name: string): string | undefined {
  return groups.map((group) => textOf(group, name)).findLast(Boolean)
}

/** Takes over what other pages declare and this one does not. With `seen`, also what their includers declare. */
function inherit(page: Draft, others: readonly Draft[], seen?: Set<Draft>): void {
  for (const other of others) {
    if (seen?.has(other)) continue
    fill(page.libraries, other.libraries)
    fill(page.settings, other.settings)
    if (seen) inherit(page, other.includers, seen.add(other))
  }
}

function fill(own: Map<string, string>, others: ReadonlyMap<string, string>): void {
  for (const [key, value] of others) if (!own.has(key)) own.set(key, value)
}

function commonest(words: readonly string[]): string[] {
  const counts = new Map<string, number>()
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1)
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, 1)
    .map(([word]) => word)
}
