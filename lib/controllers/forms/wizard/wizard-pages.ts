import { planOf } from '../../../commands/plan.js'
import { RequestError } from '../../../errors.js'
import type { Parameters } from '../../../http/parameters.js'
import { quote } from '../../../text/wording.js'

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

/** The page in the name of the first button such as `_target2` or `_target2.x`. The marker of a field `targets` is none. */
export function targetPage(controls: Parameters, command: object, count: number): number | undefined {
  const { root } = planOf(command.constructor)
  const isButton = (name: string): boolean =>
    /^_target\d+$/.test(name) || (name.startsWith('_target') && !root.find(name.slice(1)))
  const name = [...controls.keys()].find(isButton)
  return name === undefined ? undefined : pageNumber(name.slice('_target'.length).replace(/\.[xy]$/, ''), name, count)
}
