import { put } from '../../commands/values/plain-data.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import { isUpload } from '../../commands/upload.js'
import { compareDecimals, plainDecimal } from '../../text/numbers/decimal.js'
import { isRecord } from '../data-walk.js'
import { LongNumber, type BindingLimits, type Notation } from '../submission.js'

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g

/**
 * What was sent for a `field.json`, or `undefined` if it is no JSON, is past a limit or has a number that a double would
 * change. A form and XML have only text, so theirs is parsed. `settle` reads a value that a body's parser left open.
 */
export function jsonValue(
  sent: unknown,
  notation: Notation,
  limits: BindingLimits,
  settle: (part: unknown) => unknown,
): unknown {
  let objects = 0
  const copy = (given: unknown, depth: number): unknown => {
    if (given instanceof LongNumber) return isExact(given.text) ? Number(given.text) : undefined
    const part = settle(given)
    if (part === null || typeof part === 'string' || typeof part === 'boolean' || Number.isFinite(part)) return part
    if (depth >= limits.depth || ++objects > limits.objects) return undefined
    if (!Array.isArray(part) && (!isRecord(part) || isUpload(part))) return undefined
    const copied = (Array.isArray(part) ? [] : {}) as Record<string, unknown>
    for (const [key, entry] of Object.entries(part)) {
      const value = copy(entry, depth + 1)
      if (value === undefined) return undefined
      put(copied, key, value)
    }
    return copied
  }
  const whole = sent instanceof LongNumber ? sent : settle(sent)
  if (typeof whole !== 'string' || notation === 'json' || notation === 'object') return copy(whole, 0)
  return isBlank(whole) ? null : copy(parsed(trimText(whole)), 0)
}

/** The value that a merge patch (RFC 7396) makes of the one that is held. */
export function mergePatch(held: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch
  const merged = new Map(isRecord(held) ? Object.entries(held) : [])
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key)
    else merged.set(key, mergePatch(merged.get(key), value))
  }
  return Object.fromEntries(merged)
}

function parsed(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text)
    return (text.match(STRING_OR_NUMBER) ?? []).every((token) => token[0] === '"' || isExact(token)) ? value : undefined
  } catch {
    return undefined
  }
}

/** Whether a numeral is written back as the same number. */
function isExact(numeral: string): boolean {
  const [sent, kept] = [numeral, String(Number(numeral))].map((text) => plainDecimal(text))
  return numeral === String(Number(numeral)) || (!!sent && !!kept && compareDecimals(sent, kept) === 0)
}
