import { posix } from 'node:path'
import type { WebApp } from '../source/web-app.js'
import { descendants, textOf } from '../source/xml-file.js'

/** The usual prefix of each library that is translated, by its URI or the name of its descriptor. */
const KNOWN: readonly [library: string, uri: RegExp][] = [
  ['c', /jstl\/core(?:[_-]rt)?\/?$|^jakarta\.tags\.core$|(?:^|\/)c(?:-1_0)?(?:-rt)?\.tld$/],
  ['fmt', /jstl\/fmt(?:[_-]rt)?\/?$|^jakarta\.tags\.fmt$|(?:^|\/)fmt(?:-1_0)?(?:-rt)?\.tld$/],
  ['fn', /jstl\/functions\/?$|^jakarta\.tags\.functions$|(?:^|\/)fn\.tld$/],
  ['spring', /springframework\.org\/tags\/?$|(?:^|\/)spring(?:\.tld)?$/],
  ['form', /springframework\.org\/tags\/form\/?$|(?:^|\/)spring-form(?:\.tld)?$/],
  ['jsp', /java\.sun\.com\/JSP\/Page$/],
]

/** Tells which library a taglib directive means, whatever its prefix. */
export class TagLibraries {
  readonly #app: WebApp
  readonly #locations: Map<string, string>
  readonly #found = new Map<string, string>()

  constructor(app: WebApp) {
    this.#app = app
    const taglibs = app.descriptor ? descendants(app.descriptor).filter(({ name }) => name === 'taglib') : []
    this.#locations = new Map(
      taglibs.map((taglib) => [textOf(taglib, 'taglib-uri') ?? '', textOf(taglib, 'taglib-location') ?? '']),
    )
  }

  /** The usual prefix of a library that is translated, `tags:` and a folder of tag files, or else the URI itself. */
  identify(uri: string): string {
    if (!this.#found.has(uri)) this.#found.set(uri, this.#identify(uri.replace(/^urn:jsptld:/, '')))
    return this.#found.get(uri)!
  }

  /** The library that a namespace of a JSP document stands for, unless it is that of plain markup. */
  ofNamespace(uri: string): string | undefined {
    const isMarkup = /^https?:\/\/(?:www\.w3\.org|purl\.org|schemas\.|ogp\.me)|^urn:(?!jsp)/.test(uri)
    return isMarkup ? undefined : this.identify(uri)
  }

  #identify(uri: string): string {
    if (uri.startsWith('urn:jsptagdir:')) return `tags:${uri.slice('urn:jsptagdir:'.length).replace(/\/$/, '')}`
    const location = this.#locations.get(uri) ?? uri
    const descriptor = [posix.join('/', location), posix.join('/WEB-INF', location)].find((path) => this.#app.has(path))
    const text = descriptor && this.#app.folder.bytes(this.#app.fileOf(descriptor)).toString('latin1')
    const declared = text && /<uri>\s*([^<\s]+)/.exec(text)?.[1]
    const known = (name: string): string | undefined => KNOWN.find(([, pattern]) => pattern.test(name))?.[0]
    return (declared ? known(declared) : (known(uri) ?? known(location))) ?? `uri:${uri}`
  }
}
