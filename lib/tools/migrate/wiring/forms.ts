import type { CommandClass, CommandClasses } from '../classes/command-classes.js'
import type { JavaClass } from '../java/java-class.js'
import type { Page, Pages } from '../jsp/pages.js'
import { repeatsNestedPath } from '../jsp/tags/spring-tags.js'
import type { Template } from '../jsp/templates.js'
import { code, lineFinder, type Place, type Report } from '../report.js'
import type { Route } from '../beans/handler-mappings.js'
import type { Views } from '../beans/view-resolvers.js'

const COMMENT = /<%--[^]*?--%>|<!--(?:(?!<script)[^])*?-->/g
const CONTROL =
  /<(?:input|select|textarea|button)\b(?:<[^<>]*>|[^<>])*?\sname\s*=\s*["']?((?:\[[^\]]*\]|[\p{L}\p{N}_$.])+)/giu
const FORM = /<(?:\w+:)?form\b(?:<[^<>]*>|[^<>])*>/gi

interface BoundPath {
  readonly path: string
  readonly isControl: boolean
  readonly isNeeded: boolean
  readonly place: Place | undefined
}

/** Finds the fields that the pages' forms show. Only those become bindable. */
export class Forms {
  /** The pages whose forms are kept on the server. */
  readonly kept: Set<Page> = new Set()
  readonly #pages: Pages
  readonly #templates: ReadonlyMap<Page, Template>
  readonly #commands: CommandClasses
  readonly #report: Report
  readonly #starts = new Map<Page, string[]>()

  constructor(pages: Pages, templates: ReadonlyMap<Page, Template>, commands: CommandClasses, report: Report) {
    this.#report = report
    this.#pages = pages
    this.#templates = templates
    this.#commands = commands
    for (const page of pages.all) this.#starts.set(page, page.text.replace(COMMENT, '').match(FORM) ?? [])
  }

  /** Makes the fields that a page shows bindable, and gives their paths. Without a `name`, any command's count. */
  show(page: Page, name: string | undefined, command: CommandClass): string[] {
    const bound = this.#boundIn(page, '', []).flatMap((one) => {
      const [, own, field] = /^([^.]*)\.(.+)$/s.exec(one.path) ?? []
      if (one.isControl && one.path.startsWith('${')) this.#noteUnbound(one, one.path, command)
      if (!field || own !== (name ?? own)) return []
      if (name && one.isControl && !this.#commands.show(command, field, true)) this.#noteUnbound(one, field, command)
      return [[field, one.isControl] as const]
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
    for (const one of this.#pages.reachedFrom(page)) {
      this.kept.add(one)
      for (const { 0: step, index } of one.text.matchAll(/(?<=[?&;]|:param name=")_(?:finish|cancel|target\d+)\b/g)) {
        const place = { file: one.file, line: lineFinder(one.text)(index) }
        this.#report.add(
          'wiring',
          place,
          `A wizard moves only on a POST. If this is a link, make it a button named ${code(step)}.`,
        )
      }
    }
  }

  /** The pages with a form that is sent to a controller or an action, or else those that its class or its bean names. */
  likelyPages({ bean, patterns }: Route, views: Views, source: JavaClass | undefined, action?: string): Page[] {
    const { context } = bean
    const [resolver] = action ? bean.beans('methodNameResolver') : []
    const lines = resolver?.kind === 'PropertiesMethodNameResolver' ? resolver.entries('mappings') : []
    const own = lines.filter(([, value]) => context.textOf(value) === action).map(([pattern]) => pattern)
    const urls = (own.length > 0 ? own : [...patterns.keys()]).map((url) => url.replace(/\*+(?=[^/]*$)/, action ?? ''))
    const sending = this.#sendingTo(urls)
    const names = new Set([
      ...(source ? context.project.java.lineage(source) : []).flatMap(stringsIn),
      ...[...bean.properties.values()].flatMap((value) => context.textOf(value) ?? []),
      ...urls.map((url) => url.replace(/^\/|\.\w*$/g, '')),
    ])
    const named = [...names].flatMap((name) => views.pageOf(name, context) ?? [])
    return [...new Set([...sending, ...named.filter((page) => sending.length === 0 || this.#postsBack(page))])]
  }

  /** Lists a control that got no field. */
  #noteUnbound({ place, isNeeded }: BoundPath, field: string, command: CommandClass): void {
    if (!place) return
    const module = code(command.module)
    const effect = isNeeded ? 'The page fails' : 'What is entered there is not bound'
    const text = /\$\{|<%/.test(field)
      ? `The path ${code(field)} is computed, so it got no field. Declare the fields that it stands for in ${module}.`
      : `${code(field)} is no property that ${code(command.name)} can set. ${effect} until ${module} declares it.`
    this.#report.add('wiring', place, text)
  }

  /** The pages with a form whose action ends like one of some URLs. */
  #sendingTo(urls: readonly string[]): Page[] {
    const endings = urls.map((url) => url.split('/').at(-1)!).filter((ending) => /^[\w-]/.test(ending))
    const patterns = endings.map((ending) => new RegExp(`["'/=]${ending.replace(/\W/g, '\\$&')}(?![\\w-])`))
    return [...this.#starts]
      .filter(([, starts]) => starts.some((start) => patterns.some((one) => one.test(start))))
      .map(([page]) => page)
  }

  /** Whether a page has a form that is sent to the URL which showed it. */
  #postsBack(page: Page): boolean {
    return this.#starts.get(page)!.some((start) => !/\saction\s*=\s*["']?[^"'\s>]/i.test(start))
  }

  #boundIn(page: Page, nestedPath: string, within: readonly Page[]): BoundPath[] {
    if (within.includes(page)) return []
    return (this.#templates.get(page)?.shown ?? []).flatMap((shown) => {
      const { isControl, isNeeded = false, line, bound } = shown
      const joined = shown.isWhole ? shown.path : nestedPath + shown.path
      const path = bound && repeatsNestedPath(bound, joined.slice(0, -bound.length)) ? bound : joined
      if (shown.page) return this.#boundIn(shown.page, path, [...within, page])
      return { path, isControl, isNeeded, place: line === undefined ? undefined : { file: page.file, line } }
    })
  }
}

function stringsIn({ methods, fields }: JavaClass): string[] {
  const tokens = [
    ...methods.flatMap(({ statements }) => statements),
    ...fields.map(({ initializer }) => initializer),
  ].flat()
  return tokens.filter((token) => token.startsWith('"')).map((token) => token.slice(1, -1))
}
