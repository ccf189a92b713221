import type { Ajv } from 'ajv'
import { LONGEST_FORMATTED } from '../../commands/constraints.js'

/** Replaces the parts of ajv that are inexact, or take quadratic time, on what a client sends. */
export function withOwnKeywords(ajv: Ajv): Ajv {
  const url = ajv.formats['url'] as RegExp
  return ajv
    .addFormat('url', (text) => text.length <= LONGEST_FORMATTED && url.test(text))
    .removeKeyword('multipleOf')
    .addKeyword({ keyword: 'multipleOf', type: 'number', schemaType: 'number', errors: false, validate: divides })
    .removeKeyword('uniqueItems')
    .addKeyword({ keyword: 'uniqueItems', type: 'array', schemaType: 'boolean', errors: false, validate: areUnique })
}

/** Works on the digits as they are written, since 19.99 / 0.01 is not whole in doubles. */
function divides(step: number, value: number): boolean {
  if (!Number.isFinite(value)) return false
  const [a, b] = [scientific(value), scientific(step)]
  const least = Math.min(a.exponent, b.exponent)
  const whole = ({ digits, exponent }: typeof a): bigint => digits * 10n ** BigInt(exponent - least)
  return whole(a) % whole(b) === 0n
}

function scientific(value: number): { digits: bigint; exponent: number } {
  const [mantissa, exponent] = value.toExponential().split('e')
  const [first, fraction = ''] = mantissa!.split('.')
  return { digits: BigInt(first + fraction), exponent: Number(exponent) - fraction.length }
}

/** ajv compares every pair of objects, and calls a map's entry named `valueOf`. */
function areUnique(isWanted: boolean, items: readonly unknown[]): boolean {
  return !isWanted || new Set(items.map(canonical)).size === items.length
}

/** The same text for equal data, in whatever order its keys are. */
function canonical(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`
  const entries = Object.entries(value).map(([key, entry]) => `${JSON.stringify(key)}:${canonical(entry)}`)
  return `{${entries.sort().join()}}`
}
