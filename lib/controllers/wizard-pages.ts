import type { FieldPath } from '../commands/field-path.js'
import { planOf } from '../commands/plan.js'
import { RequestError } from '../errors.js'
import type { Parameters } from '../http/parameters.js'
import { quote } from '../text/wording.js'

/** One page of a wizard. */
export interface WizardPage {
  readonly view: string
  /** The only fields that the page binds and validates, with all below them. None for a page that only shows. */
  readonly fields?: readonly string[]
}

/** The page that a client's text names. Anything but the number of one is a 400. */
export function pageNumber(text: string, parameter: string, count: number): number {
  if (/^\d{1,9}$/.test(text) && Number(text) < count) return Number(text)
  const message = `The parameter ${quote(parameter)} names no page. The pages are numbered 0 to ${count - 1}.`
  throw new RequestError(message, { code: 'invalidParameter' })
}

/** The page in the name of the first button such as `_target2` or `_target2.x`. */
export function targetPage(controls: Parameters, count: number): number | undefined {
  const name = [...controls.keys()].find((one) => one.startsWith('_target'))
  return name === undefined ? undefined : pageNumber(name.slice('_target'.length).replace(/\.[xy]$/, ''), name, count)
}

/**
 * Takes back a page's earlier answers, so that posting it again replaces them: a row that was removed is gone. Files
 * stay, since a browser never sends one again.
 */
export function resetFields(command: object, initial: object | undefined, fields: readonly string[]): void {
  resetBelow(planOf(command.constructor).root, command, initial, fields)
}

function resetBelow(path: FieldPath, value: unknown, initial: unknown, fields: readonly string[]): void {
  const type = path.field.command?.()
  const first = type && (initial ?? new type())
  const firsts = new Map(path.entriesOf(first ?? initial).map(([child, entry]) => [child.key, entry]))
  for (const [child, entry] of path.entriesOf(value)) {
    if ((child.field.item ?? child.field).kind === 'file') continue
    if (type && child.isWithin(fields) && !holdsFile(child, entry))
      Reflect.set(value as object, child.key, firsts.get(child.key))
    else resetBelow(child, entry, firsts.get(child.key), fields)
  }
}

function holdsFile(path: FieldPath, value: unknown): boolean {
  if (path.field.kind === 'file') return value != null
  return path.entriesOf(value).some(([child, entry]) => holdsFile(child, entry))
}
