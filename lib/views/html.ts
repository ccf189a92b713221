import nunjucks from 'nunjucks'
import { boundedCache } from '../text/bounded-cache.js'
import { quote } from '../text/wording.js'

/** Markup in which every value is escaped already. nunjucks prints it as it is; for another engine use `String()`. */
export interface Html {
  toString(): string
}

/** The attributes of an element. `true` writes the bare name; `false` and `null` leave it out. */
export type Attributes = Readonly<Record<string, unknown>>

/** What a helper has when its template gives no attributes. */
export const NO_ATTRIBUTES: Attributes = Object.freeze({})

type Entities = readonly (string | undefined)[]

const ENTITIES = entitiesWith({ '\r': '&#13;', '\0': '\ufffd' })
const ATTRIBUTE_NAME = /^[^\s"'<>/=\p{Cc}]+$/u
const WRITTEN_ATTRIBUTE = / ([^ =]+)(?:="[^"]*")?/g
/** The attributes whose values are the words "true" and "false". */
const TAKES_WORDS = /^(?:aria-|data-|hx-|(?:value|spellcheck|draggable|contenteditable)$)/

/** Text that stays text, in an element or a quoted attribute. */
export function escapeHtml(text: string): string {
  return escapeWith(ENTITIES, text)
}

/** `escapeHtml`, with another table. */
export function escapeWith(entities: Entities, text: string): string {
  let markup = ''
  let copied = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    const entity = code < entities.length ? entities[code] : undefined
    if (entity === undefined) continue
    markup += text.slice(copied, at) + entity
    copied = at + 1
  }
  return copied === 0 ? text : markup + text.slice(copied)
}

/** A table for `escapeWith`: the five characters of markup, and `more`, by their codes. */
export function entitiesWith(more: Readonly<Record<string, string>>): Entities {
  const all: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;', ...more }
  return Array.from({ length: 128 }, (_, code) => all[String.fromCharCode(code)])
}

/** Marks markup as safe to print. Nothing stays `''`, so that a template can test for it. */
export function html(markup: string): Html {
  return markup && new nunjucks.runtime.SafeString(markup)
}

/** A label or other content from a template: escaped, unless the template marked it safe. */
export function contentOf(content: unknown): string {
  if (typeof content === 'string') return escapeHtml(content)
  return content instanceof nunjucks.runtime.SafeString ? content.toString() : escapeHtml(String(content))
}

/** An element around `markup`, which is not escaped. Without it, the element is a void one such as `<input>`. */
export function element(name: string, attributes: Attributes, markup?: string): string {
  const tag = `<${name}${withAttributes('', attributes)}>`
  return markup === undefined ? tag : `${tag}${markup}</${name}>`
}

/** Attributes that are written already, with `given` ones in the place of those of the same name, or else after them. */
export function withAttributes(written: string, given: Attributes): string {
  if (given === NO_ATTRIBUTES) return written
  const others = new Set(Object.keys(given))
  let markup = written.replace(WRITTEN_ATTRIBUTE, (own, name: string) =>
    others.delete(name) ? attribute(name, given[name]) : own,
  )
  for (const name of others) markup += attribute(name, given[name])
  return markup
}

/** Attributes without some of them. If none is left, that is `NO_ATTRIBUTES` itself. */
export function without(attributes: Attributes, ...names: string[]): Attributes {
  if (attributes === NO_ATTRIBUTES) return attributes
  let others: Record<string, unknown> | undefined
  for (const name in attributes) if (!names.includes(name)) (others ??= {})[name] = attributes[name]
  return others ?? NO_ATTRIBUTES
}

/** An input that only carries a value. `form` is the id of its form, if it stands outside it. */
export function hiddenInput(name: string, value: string, form?: unknown): string {
  return `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}"${attribute('form', form)}>`
}

/** How the attribute of a name starts, with a value and without one. */
const attributeNamed = boundedCache(500, (name) => {
  if (!ATTRIBUTE_NAME.test(name)) throw new TypeError(`${quote(name)} is not the name of an attribute.`)
  return { start: ` ${name}="`, bare: TAKES_WORDS.test(name) ? undefined : ` ${name}` }
})

/** An attribute with a space before it; nothing if its value leaves it out. */
export function attribute(name: string, value: unknown): string {
  if (value == null) return ''
  const { start, bare } = attributeNamed(name)
  if (typeof value === 'string') return `${start}${escapeHtml(value)}"`
  if (typeof value === 'boolean' && bare) return value ? bare : ''
  // What a macro gave is escaped already, but may hold quotes of its own.
  return `${start}${contentOf(value).replaceAll('"', '&quot;')}"`
}
