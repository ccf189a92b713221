import { posix } from 'node:path'
import type { Page } from './pages.js'

/** Where each page lies in `views/`. */
export class TemplateNames {
  /** The folder of the web application that becomes `views/`, such as `/WEB-INF/jsp/`. */
  readonly base: string
  readonly #names = new Map<string, string>()

  /** `prefixes` are those of the view resolvers. Without any, the pages' own common folder is taken. */
  constructor(pages: readonly Page[], prefixes: readonly string[]) {
    const hidden = pages.filter(({ path, isTagFile }) => path.startsWith('/WEB-INF/') && !isTagFile)
    this.base = commonFolder(prefixes.length > 0 ? prefixes : hidden.map(({ path }) => path))
    const rank = ({ path }: Page): number => (path.startsWith(this.base) ? 0 : 2) + (/\.jspx?$/.test(path) ? 0 : 1)
    const taken = new Set<string>()
    for (const { path } of pages.toSorted((a, b) => rank(a) - rank(b))) {
      // Of two pages that would share a name, the one that views can name keeps it.
      const usual = this.usualName(path)
      const name = taken.has(usual.toLowerCase()) ? `webapp${path.replace(/\.(?=\w+$)/, '-')}` : usual
      taken.add(name.toLowerCase())
      this.#names.set(path, name)
    }
  }

  /** The name of a page's view: its template without `.njk`. */
  of(path: string): string {
    return this.#names.get(path) ?? this.usualName(path)
  }

  /** The name that follows from a path alone. */
  usualName(path: string): string {
    const within = path.startsWith(this.base) ? path.slice(this.base.length) : path.replace(/^\/(?:WEB-INF\/)?/, '')
    return within.replace(/\.(?:jsp[fx]?|tag[fx]?)$/i, '')
  }
}

function commonFolder(paths: readonly string[]): string {
  let folder = (paths[0] ?? '/').replace(/[^/]*$/, '')
  while (!paths.every((path) => path.startsWith(folder))) folder = posix.join(folder, '../')
  return folder
}
