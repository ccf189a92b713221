// What the tags of JSP and JSTL do, beyond the statements of nunjucks.
import { posix } from 'node:path'
import { entries, items, plain, text } from './el.js'
import { formatTags } from './format-tags.js'
import { tokens, trim } from './functions.js'
import type { Page, Scope } from './page.js'

type Pairs = [name: unknown, value: unknown][]

interface Bounds {
  begin?: number
  end?: number
  step?: number
}

const ESCAPED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"' }

/** Reads what nunjucks has escaped as text again. */
export function unescaped(markup: unknown): string {
  return text(markup).replace(/&(?:(amp|lt|gt|quot)|#0?(34|39|92));/g, (_, name: string, code: string) =>
    name ? ESCAPED[name]! : String.fromCharCode(Number(code)),
  )
}

/** A URL with more parameters, within the mount if it starts with one slash. It cannot end an attribute or a string. */
export function urlOf(page: Page, path: unknown, parameters: Pairs | null = []): unknown {
  const [, start = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(text(path))!
  const added = (parameters ?? []).map(([name, value]): [string, string] => [text(name), text(value)])
  const whole = [String(new URLSearchParams(added.filter(([name]) => name !== ''))), query].filter(Boolean).join('&')
  const url = (/^\/(?!\/)/.test(start) ? page.contextPath : '') + start + (whole && '?' + whole)
  const harmless = url.replace(/["'<>\\\x60\0-\x20]/g, (one) => '%' + Buffer.from(one).toString('hex').toUpperCase())
  return page.safe(harmless.replace(/&(?=#|quot|apos|bsol|grave|DiacriticalGrave)/gi, '&amp;'))
}

/** What templates know as "jsp". */
export function jspTags(page: Page) {
  const { request, response } = page

  function include(view: unknown, parameters?: Pairs | null, variables?: object): unknown {
    const [name = '', query] = text(view).split('?')
    const added = [...(parameters ?? []), ...new URLSearchParams(query)]
    return page.include(
      name,
      added.map(([key, value]) => [text(key), text(value)]),
      variables,
    )
  }

  const jsp = {
    ...formatTags(page),

    /** The URL of this request, to which a form without an action posts. */
    here: request.ctx.originalUrl.replace(/^[/\\]+/, '/'),
    now: () => new Date(),
    setContentType: (type: string) => void (response.type = type),

    /** A variable of the page if it has one, or else of the request, the session or the application. */
    find: (name: string, ofPage?: unknown) => ofPage ?? page.find(name),
    put: (scope: Scope, name: string, value: unknown) => page.put(scope, name, value),
    remove(name: string, scope?: Scope): void {
      for (const one of scope ? [scope] : (['request', 'session', 'application'] as const)) page.put(one, name, null)
    },

    /** Sets a property of an object or an entry of a map. */
    assign(target: Record<string, unknown>, key: unknown, value: unknown): void {
      if (target instanceof Map) target.set(plain(key), value)
      else if (text(key) !== '__proto__') target[text(key)] = value
    },
    add: (list: unknown[], item: unknown) => void list.push(item),
    values: (pairs: Pairs) => pairs.map(([, value]) => value),

    /** What a tag's body printed, as the value of a variable. */
    text: (printed: unknown) => trim(unescaped(printed)),
    trim: (value: unknown) => (value instanceof String ? page.safe(trim(value)) : trim(value)),

    /** What c:forEach goes through: a collection, the entries of a map, or the parts of a text between commas. */
    items(value: unknown, { begin = 0, end = Infinity, step = 1 }: Bounds = {}): unknown[] {
      const all = entries(value)?.map(([key, entry]) => ({ key, value: entry })) ?? items(value) ?? tokens(value, ',')
      return all.filter((_, index) => index >= begin && index <= end && (index - begin) % step === 0)
    },
    numbers({ begin = 0, end = -1, step = 1 }: Bounds): number[] {
      return Array.from({ length: Math.floor((end - begin) / step) + 1 }, (_, index) => begin + index * step)
    },
    tokens,
    /** The varStatus of a loop. */
    status(loop: { index0: number; first: boolean; last: boolean }, current: unknown, bounds: Bounds = {}) {
      const index = (bounds.begin ?? 0) + loop.index0 * (bounds.step ?? 1)
      return { ...bounds, current, index, count: loop.index0 + 1, first: loop.first, last: loop.last }
    },

    url: (path: unknown, parameters?: Pairs) => urlOf(page, path, parameters),
    /** The URL of a path in another application on this host. */
    inContext: (context: unknown, path: unknown) =>
      '//' + request.ctx.host + posix.join('/', text(context), text(path)),
    redirect: (url: unknown) => page.end(() => response.redirect(text(url))),

    /** Renders another page, which sees the model and its own parameters but no variables of this one. */
    include,
    forward(view: unknown, parameters?: Pairs | null, variables?: object): never {
      const body = text(include(view, parameters, variables))
      return page.end(() => (response.body = body))
    },
    /** The view for the URL of a JSP, which may be relative to the JSP that names it. */
    viewAt: (url: unknown, from: string) => page.viewAt(posix.resolve(posix.dirname(from), text(url))),

    /** The error that the last c:catch caught. */
    caught: null as Error | null,
    attempt({ caller }: { caller: () => unknown }): unknown {
      try {
        jsp.caught = null
        return caller()
      } catch (error) {
        if (page.hasEnded) throw error
        jsp.caught = error as Error
        return ''
      }
    },
  }
  return jsp
}
