import type { BindingResult } from '../../binding/binding-result.js'
import { resultsIn } from '../../binding/errors/model-results.js'
import type { FieldPath } from '../../commands/field-path.js'
import { sameValue } from '../../commands/values/values.js'
import { RequestError } from '../../errors.js'
import type { Model } from '../view.js'

/** How many gaps a page shows, beyond one for each element that is none. A script that removes rows leaves a few. */
const SHOWN_GAPS = 20
/** A kept form's blank elements may be the gaps of an earlier request, or the application's own. So it shows more. */
const SHOWN_BLANKS = 200
/** How many gaps a template's own loops may show. It is the length to which Spring lets a list grow. */
const LOOPED_GAPS = 256
/** The characters of a name that are free, and how many more all the names of a request may have together. */
const USUAL_NAME = 100
const MOST_IN_LONG_NAMES = 20_000

/**
 * The blank elements with which binding fills a list up to an index that was sent. `lines[999].count=1` makes 999 of
 * them, and a page that showed them all would be out of all proportion to the request.
 */
export class Gaps {
  #sent: ReadonlySet<string> | undefined
  #room = { gaps: SHOWN_GAPS, blanks: SHOWN_BLANKS }

  constructor(private readonly result: BindingResult) {}

  /** The places that were sent. JSON has a map's key once, and a page in each control below it, so there is a limit. */
  checkSent(): ReadonlySet<string> {
    if (this.#sent) return this.#sent
    const { owner } = this.result
    const sent = owner.sentPlaces()
    const excess = [...sent].reduce((sum, name) => sum + Math.max(0, name.length - USUAL_NAME), 0)
    if (excess <= MOST_IN_LONG_NAMES || !owner.hasSentData) return (this.#sent = sent)
    const message = 'The request has too many values below long keys to be shown as a form. Ask for JSON.'
    throw RequestError.own(message, { code: 'limitExceeded' })
  }

  /** What stands for each element of a list, without its gaps if there are more than a page shows. */
  without<T>(list: FieldPath, elements: readonly T[]): readonly T[] {
    const { target, state } = this.result
    const sent = this.checkSent()
    if (elements.length <= 1 || (sent.size === 0 && !state)) return elements
    const entries = list.entriesOf(list.valueIn(target))
    if (entries.length !== elements.length) return elements
    const isFilled = entries.map(([path, value]) => sent.has(path.name) || !isBlank(path, value))
    const lastSent = entries.findLastIndex(([path]) => sent.has(path.name))
    const isShown = (kind: 'gaps' | 'blanks', end: number): boolean => {
      const filled = isFilled.slice(0, end + 1).filter(Boolean).length
      // Each of an element's controls repeats the list's name, which a map's key can make long.
      const excess = Math.max(0, end + 1 - 2 * filled) * Math.ceil(list.name.length / 40)
      if (excess > this.#room[kind]) return false
      this.#room[kind] -= excess
      return true
    }
    const lastFilled = state ? isFilled.lastIndexOf(true) : -1
    const end = !isShown('blanks', lastFilled) ? lastFilled : !isShown('gaps', lastSent) ? lastSent : -1
    return elements.filter((_, index) => index > end || isFilled[index])
  }
}

const sparseLists = new WeakMap<BindingResult, ReadonlySet<unknown>>()

/** Refuses a request that has left too many gaps in a list over which a template loops, since a loop cannot skip them. */
export function checkLoop(model: Model, list: unknown): void {
  if (!Array.isArray(list) || list.length <= SHOWN_GAPS) return
  for (const result of resultsIn(model)) {
    if (!sparseLists.has(result)) sparseLists.set(result, sparseListsOf(result))
    if (!sparseLists.get(result)!.has(list)) continue
    const message = 'The request skips too many indexes to be shown as a form. Number the elements of a list from 0.'
    throw RequestError.own(message, { code: 'limitExceeded' })
  }
}

/** The lists in which a request has left more gaps than elements, if they have too many together. */
function sparseListsOf({ owner, root, target }: BindingResult): ReadonlySet<unknown> {
  const sent = owner.sentPlaces()
  const lists = new Set<unknown>()
  let total = 0
  for (const name of sent) {
    const path = root.find(name)
    const list = path?.valueIn(target)
    if (!Array.isArray(list) || path!.field.rows) continue
    const entries = path!.entriesOf(list)
    const upToSent = entries.slice(0, entries.findLastIndex(([element]) => sent.has(element.name)) + 1)
    const gaps = upToSent.filter(([element, value]) => !sent.has(element.name) && isBlank(element, value)).length
    if (2 * gaps <= upToSent.length) continue
    lists.add(list)
    total += gaps
  }
  return total > LOOPED_GAPS ? lists : new Set()
}

/** Whether an element holds nothing but defaults, and the `false` of a box that was not sent. */
function isBlank(path: FieldPath, value: unknown): boolean {
  const isDefault = ([{ field }, held]: [FieldPath, unknown]): boolean =>
    held == null ||
    (held === false && !field.createDefault) ||
    (field.createDefault !== undefined && (!field.hasFixedDefault || sameValue(field, held, field.createDefault())))
  return path.field.scalar ? isDefault([path, value]) : path.entriesOf(value).every(isDefault)
}
