import type { Tag } from './jsp-syntax.js'
import { standardName, type Page, type Pages } from './pages.js'

/** The tags whose `var` lives only in their body. */
const LOCAL = /^c:(?:forEach|forTokens)$/

/** Which pages set and read which variables. nunjucks has narrower scopes than JSP, and this tells where that matters. */
export class Variables {
  /** The names that some page sets for the request, the session or the application. */
  readonly shared: ReadonlySet<string>
  /** Whether any page has a tag under which the paths of `spring:bind` are relative. */
  readonly nestsPaths: boolean
  readonly #pages: Pages
  readonly #mentions = new Map<Page, Map<string, number[]>>()

  constructor(pages: Pages) {
    this.#pages = pages
    const tags = pages.all.flatMap((page) => page.tags.map((tag) => ({ tag, name: standardName(tag, page) })))
    this.shared = new Set(
      tags.flatMap(({ tag, name }) => (isPageScoped(tag) || name === 'c:remove' ? [] : (variableOf(tag) ?? []))),
    )
    this.nestsPaths = tags.some(({ name }) => name === 'spring:nestedPath' || name === 'form:form')
  }

  /** The variables that a page sets for itself and for the pages that include it with a directive. */
  setBy(page: Page, seen: Set<Page> = new Set()): Set<string> {
    if (seen.has(page)) return new Set()
    seen.add(page)
    const own = page.tags.flatMap(
      (tag) => (isPageScoped(tag) && !LOCAL.test(standardName(tag, page)) && variableOf(tag)) || [],
    )
    return new Set([...own, ...page.includes.flatMap((included) => [...this.setBy(included, seen)])])
  }

  /** The variables of a page, those of its loops and a tag file's attributes among them. */
  localTo(page: Page): Set<string> {
    const names = page.tags.flatMap((tag) => {
      if (tag.name === 'directive.attribute') return tag.attributes.get('name')
      return isPageScoped(tag) ? [variableOf(tag), tag.attributes.get('varStatus')] : []
    })
    return new Set([...names.filter((name) => name !== undefined), ...this.setBy(page)])
  }

  /** Whether an expression of a page, or of anything that it includes, may read a variable. */
  isReadBy(page: Page, name: string): boolean {
    return [...this.#pages.reachedFrom(page)].some((one) => this.#mentionsIn(one).has(name))
  }

  /** Whether a variable may be read outside a part of its page, and outside the page `except` that this part includes. */
  isReadOutside(page: Page, name: string, { start, end }: Pick<Tag, 'start' | 'end'>, except?: Page): boolean {
    if (
      this.#mentionsIn(page)
        .get(name)
        ?.some((offset) => offset < start || offset >= end)
    )
      return true
    if (page.includes.some((included) => included !== except && this.isReadBy(included, name))) return true
    const isReader = (other: Page): boolean => other !== page && other !== except && this.#mentionsIn(other).has(name)
    return page.isFragment && this.#includersOf(page).some((one) => isReader(one) || one.includes.some(isReader))
  }

  #includersOf(page: Page): Page[] {
    const found = new Set([page])
    for (const one of found) for (const other of this.#pages.all) if (other.includes.includes(one)) found.add(other)
    return [...found].slice(1)
  }

  #mentionsIn(page: Page): Map<string, number[]> {
    let mentions = this.#mentions.get(page)
    if (mentions) return mentions
    this.#mentions.set(page, (mentions = new Map()))
    for (const expression of page.text.matchAll(/\$\{[^}]*/g)) {
      for (const [name] of expression[0].matchAll(/(?<![\p{L}\p{N}_]|(?<!pageScope)\.)[\p{L}_][\p{L}\p{N}_$]*/gu)) {
        if (!mentions.get(name)?.push(expression.index)) mentions.set(name, [expression.index])
      }
    }
    return mentions
  }
}

function variableOf(tag: Tag): string | undefined {
  return tag.attributes.get(tag.name === 'useBean' ? 'id' : 'var')
}

function isPageScoped(tag: Tag): boolean {
  return (tag.attributes.get('scope') ?? 'page').toLowerCase() === 'page'
}
