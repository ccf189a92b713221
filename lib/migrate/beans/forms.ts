import type { CommandClass, CommandClasses } from '../classes/command-classes.js'
import type { Page, Pages } from '../jsp/pages.js'
import type { Template } from '../jsp/templates.js'

const COMMENT = /<%--[^]*?--%>|<!--(?:(?!<script)[^])*?-->/g
const CONTROL =
  /<(?:input|select|textarea|button)\b(?:<[^<>]*>|[^<>])*?\sname\s*=\s*["']?((?:\[[^\]]*\]|[\p{L}\p{N}_$.])+)/giu
const FORM = /<(?:\w+:)?form\b(?:<[^<>]*>|[^<>])*>/gi

/** Finds the fields that the pages' forms show. Only those become bindable. */
export class Forms {
  /** The pages whose forms are kept on the server. */
  readonly kept: Set<Page> = new Set()
  readonly #pages: Pages
  readonly #templates: ReadonlyMap<Page, Template>
  readonly #commands: CommandClasses
  readonly #starts = new Map<Page, string[]>()

  constructor(pages: Pages, templates: ReadonlyMap<Page, Template>, commands: CommandClasses) {
    this.#pages = pages
    this.#templates = templates
    this.#commands = commands
    for (const page of pages.all) this.#starts.set(page, page.text.replace(COMMENT, '').match(FORM) ?? [])
  }

  /** Makes the fields that a page shows bindable, and gives their paths. Without a `name`, any command's count. */
  show(page: Page, name: string | undefined, command: CommandClass): string[] {
    const bound = this.#boundIn(page, '', []).flatMap(([path, isControl]) => {
      const [, own, field] = /^([^.]*)\.(.+)$/s.exec(path) ?? []
      return field && own === (name ?? own) ? [[field, isControl] as const] : []
    })
    const texts = [...this.#pages.reachedFrom(page)].map(({ text }) => text.replace(COMMENT, ''))
    const plain = texts.flatMap((text) => [...text.matchAll(CONTROL)].map(([, field]) => [field!, true] as const))
    // Without its class, nothing tells a field of the command from a button or a marker.
    const shown = [
      ...bound,
      ...plain.filter(([field]) => command.source ?? (bound.length === 0 && !field.startsWith('_'))),
    ]
    return [...new Set(shown.flatMap(([path, isControl]) => this.#commands.show(command, path, isControl) ?? []))]
  }

  /** Notes that the forms of a page have to send their id back. */
  keep(page: Page): void {
    for (const one of this.#pages.reachedFrom(page)) this.kept.add(one)
  }

  /** The pages with a form whose action ends like one of some URLs. */
  sendingTo(urls: readonly string[]): Page[] {
    const endings = urls.map((url) => url.split('/').at(-1)!).filter((ending) => /^[\w-]/.test(ending))
    const patterns = endings.map((ending) => new RegExp(`["'/=]${ending.replace(/\W/g, '\\$&')}(?![\\w-])`))
    return [...this.#starts]
      .filter(([, starts]) => starts.some((start) => patterns.some((one) => one.test(start))))
      .map(([page]) => page)
  }

  /** Whether a page has a form that is sent to the URL which showed it. */
  postsBack(page: Page): boolean {
    return this.#starts.get(page)!.some((start) => !/\saction\s*=\s*["']?[^"'\s>]/i.test(start))
  }

  #boundIn(page: Page, nestedPath: string, within: readonly Page[]): (readonly [path: string, isControl: boolean])[] {
    if (within.includes(page)) return []
    return (this.#templates.get(page)?.shown ?? []).flatMap(({ path, isWhole, isControl, page: included }) => {
      const whole = isWhole ? path : nestedPath + path
      return included ? this.#boundIn(included, whole, [...within, page]) : [[whole, isControl] as const]
    })
  }
}
