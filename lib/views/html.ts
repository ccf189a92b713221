import nunjucks from 'nunjucks'
import { quote } from '../text/wording.js'

/** Markup in which every value is escaped already. nunjucks prints it as it is; for another engine use `String()`. */
export interface Html {
  toString(): string
}

/** The attributes of an element. `true` writes the bare name; `false`, `null` and `undefined` leave it out. */
export type Attributes = Readonly<Record<string, unknown>>

const SPECIAL = /[&<>"'\r\0]/g
const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
  '\r': '&#13;',
  '\0': '\ufffd',
}

/** Text that stays text, in an element or a quoted attribute. */
export function escapeHtml(text: string): string {
  return text.replace(SPECIAL, (character) => ENTITIES[character]!)
}

/** Marks markup as safe to print. */
export function html(markup: string): Html {
  return new nunjucks.runtime.SafeString(markup)
}

/** A label or other content from a template: escaped, unless the template marked it safe. */
export function contentOf(content: unknown): string {
  return content instanceof nunjucks.runtime.SafeString ? content.toString() : escapeHtml(String(content))
}

/** An element around `markup`, which is not escaped. Without it, the element is a void one such as `<input>`. */
export function element(name: string, attributes: Attributes, markup?: string): string {
  let tag = `<${name}`
  for (const [key, value] of Object.entries(attributes)) {
    // nunjucks marks keyword arguments with a key of its own.
    if (value === false || value == null || key === '__keywords') continue
    if (!/^[^\s"'<>/=\p{Cc}]+$/u.test(key)) throw new TypeError(`${quote(key)} is not the name of an attribute.`)
    tag += value === true ? ` ${key}` : ` ${key}="${escapeHtml((value as Html).toString())}"`
  }
  return markup === undefined ? `${tag}>` : `${tag}>${markup}</${name}>`
}
