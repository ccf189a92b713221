import type { FieldPath } from '../../commands/field-path.js'
import { escapeHtml } from '../html.js'

/** A link of an error summary: the place of its error, and the id at which it points. */
export interface SummaryLink {
  readonly path: FieldPath
  readonly id: string
}

/** A start tag in a page. */
interface Tag {
  readonly at: number
  readonly markup: string
}

/** A control that can take the focus, with the path that it edits. */
interface Control extends Tag {
  readonly name: string
}

const CONTROL = /^<(?:input|select|textarea|button)\s/i
const UNFOCUSABLE = /\stype=["']?hidden\b|\s(?:disabled|hidden)[\s=/>]/i
const TAGS = /<!--|-->|<\/?(?:template|script)\b|<(?:input|select|textarea|button)\s(?:[^<>"']|"[^"]*"|'[^']*')*>/gi

/**
 * Makes each link of a summary lead into a control. A summary is written before its form, so it can only point at the
 * usual id of a field. In the finished page that may be a fieldset, a hidden key or nothing at all. Such a link gets the
 * first control of its field, or else of the row or object around it.
 */
export function withLinksIntoControls(page: string, links: readonly SummaryLink[]): string {
  let controls: Control[] | undefined
  const starts = new Map<string, string>()
  const newIds = new Map<Control, string>()
  for (const { path, id } of links) {
    const target = tagWithId(page, id)
    if (target && takesFocus(target.markup)) continue
    const start = `<a href="#${id}">`
    // Another form on the page may have fields of the same names.
    const from = startOfForm(page, target?.at ?? page.indexOf(start))
    controls ??= controlsIn(page)
    const control = nearest(path, controls, from) ?? nearest(path, controls, 0)
    if (control) {
      const own = valueOf('id', control.markup) ?? newIds.get(control)
      if (!own) newIds.set(control, `${id}--first`)
      starts.set(start, `<a href="#${own ?? newIds.get(control)}">`)
    } else if (target && CONTROL.test(target.markup)) starts.set(start, '<a>')
  }
  if (starts.size === 0) return page
  for (const [{ at, markup }, id] of [...newIds].sort(([a], [b]) => b.at - a.at)) {
    const afterName = at + markup.search(/\s/)
    page = `${page.slice(0, afterName)} id="${id}"${page.slice(afterName)}`
  }
  return page.replace(/<a href="#[\w-]+">/g, (start) => starts.get(start) ?? start)
}

function nearest(path: FieldPath, controls: readonly Control[], from: number): Control | undefined {
  for (const step of path.steps.toReversed()) {
    const start = escapeHtml(step.name)
    const isWithin = (name: string): boolean => name.startsWith(start) && '.['.includes(name.charAt(start.length))
    const control = controls.find(({ at, name }) => at >= from && isWithin(name))
    if (control) return control
  }
  return undefined
}

/** A button that adds a row counts as a control of its list, which may have no other. */
function controlsIn(page: string): Control[] {
  const controls: Control[] = []
  let inert = 0
  for (const { 0: markup, index: at } of page.matchAll(TAGS)) {
    if (!CONTROL.test(markup)) inert = Math.max(0, inert + (/^<\/|^-/.test(markup) ? -1 : 1))
    else if (inert === 0 && takesFocus(markup)) {
      const name = valueOf('data-add-row', markup) ?? valueOf('name', markup)
      if (name) controls.push({ at, markup, name })
    }
  }
  return controls
}

function tagWithId(page: string, id: string): Tag | undefined {
  const found = page.indexOf(` id="${id}"`)
  if (found < 0) return undefined
  const at = page.lastIndexOf('<', found)
  return { at, markup: page.slice(at, page.indexOf('>', found) + 1) }
}

/** Where the form around a position starts; outside any form, the position itself. */
function startOfForm(page: string, at: number): number {
  const start = page.lastIndexOf('<form', at)
  return start > page.lastIndexOf('</form', at) ? start : at
}

function takesFocus(tag: string): boolean {
  // A user's text, such as "a disabled account", may stand in any attribute but the type.
  return CONTROL.test(tag) && !UNFOCUSABLE.test(tag.replace(/(?<!\stype)="[^"]*"/g, '=""'))
}

function valueOf(attribute: string, tag: string): string | undefined {
  for (const [, name, quoted, other] of tag.matchAll(/\s([^\s=]+)=(?:"([^"]*)"|'?([^\s'>]*))/g))
    if (name === attribute) return quoted ?? other
  return undefined
}
