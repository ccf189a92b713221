import { ConfigurationError } from '../../errors.js'
import { boundedCache } from '../bounded-cache.js'
import { DAY, LAST_INSTANT, SECOND, durationOf } from './calendar.js'
import { isTimeZone } from '../locale.js'
import { quote } from '../wording.js'

/** A stretch of time in one zone: its offset, or the one change of offset that falls in it. */
type Span = number | { readonly before: number; readonly change: number; readonly after: number }

// No zone has changed its offset twice within three days, so comparing the two ends of a span finds every change.
const SPAN = 3 * DAY
const MOST_SPANS = 100_000
const spansByZone = new Map<string, Map<number, Span>>()
let spanCount = 0

/** How many milliseconds the clocks of a zone are ahead of UTC at an instant. */
export function offsetAt(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0
  const index = Math.floor(instant / SPAN)
  const span = spansByZone.get(timeZone)?.get(index) ?? computeSpan(index, timeZone)
  if (typeof span === 'number') return span
  return instant < span.change ? span.before : span.after
}

/** The instant of a wall time. Undefined if the zone skips it; of a time that occurs twice, the later, as in Java. */
export function instantAt(wall: number, timeZone: string): number | undefined {
  return instantUsingOffsetAt(wall, wall + DAY, timeZone) ?? instantUsingOffsetAt(wall, wall - DAY, timeZone)
}

/** The first instant of the day with this midnight, even if midnight is skipped; undefined if the whole day is. */
export function startOfDay(midnight: number, timeZone: string): number | undefined {
  if (timeZone === 'UTC') return midnight
  const shown =
    instantUsingOffsetAt(midnight, midnight - DAY, timeZone) ?? instantUsingOffsetAt(midnight, midnight + DAY, timeZone)
  if (shown !== undefined) return shown
  const change = findChange(midnight - DAY, midnight + DAY, (instant) => offsetAt(instant, timeZone))
  return change + offsetAt(change, timeZone) < midnight + DAY ? change : undefined
}

/** Throws a ConfigurationError unless `Intl` knows the zone. */
export function checkTimeZone(name: string): void {
  if (isTimeZone(name)) return
  throw new ConfigurationError(`${quote(name)} is not a time zone. Use a name such as "Europe/Berlin" or "UTC".`)
}

/** The instant of `wall` under the offset that applies at `nearby`, provided that it applies at that instant too. */
function instantUsingOffsetAt(wall: number, nearby: number, timeZone: string): number | undefined {
  const offset = offsetAt(nearby, timeZone)
  return offsetAt(wall - offset, timeZone) === offset ? wall - offset : undefined
}

function computeSpan(index: number, timeZone: string): Span {
  const lookUp = offsetReaders(timeZone)
  const start = index * SPAN
  const before = lookUp(start)
  const after = lookUp(start + SPAN)
  const span = before === after ? before : { before, change: findChange(start, start + SPAN, lookUp), after }
  if (++spanCount > MOST_SPANS || spansByZone.size > 1000) {
    spansByZone.clear()
    spanCount = 1
  }
  if (!spansByZone.has(timeZone)) spansByZone.set(structuredClone(timeZone), new Map())
  spansByZone.get(timeZone)!.set(index, span)
  return span
}

/** The first instant after `from` with another offset. Offsets change on whole seconds. */
function findChange(from: number, to: number, offsetOf: (instant: number) => number): number {
  const before = offsetOf(from)
  while (to - from > SECOND) {
    const middle = from + Math.floor((to - from) / (2 * SECOND)) * SECOND
    if (offsetOf(middle) === before) from = middle
    else to = middle
  }
  return to
}

const offsetReaders = boundedCache(100, (timeZone) => {
  checkTimeZone(timeZone)
  const format = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', timeZoneName: 'longOffset' })
  return (instant: number): number => {
    const text = format.format(Math.max(-LAST_INSTANT, Math.min(instant, LAST_INSTANT)))
    const [, sign, hours, minutes, seconds] = /GMT([-+−])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? []
    const size = durationOf(hours, minutes, seconds)
    return sign === '+' ? size : 0 - size
  }
})
