import { boundedCache } from '../bounded-cache.js'
import { latinNumberSymbols } from '../numbers/number-symbols.js'

/** How a formula starts, also behind white space or in full width, and behind the apostrophes that defuse it. */
const FORMULA = /^'*(?:[\t\r]|\s*[-=+@－＝＋＠])/

/** A text that no spreadsheet takes for a formula. One that looks defused already gets a further apostrophe. */
export function defuse(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text
}

/** The text that `defuse` was given. Other programs write `="007"`, so that a spreadsheet keeps the zeros. */
export function restore(cell: string): string {
  if (cell[0] === '=') return /^="([^"]+)"$/.exec(cell)?.[1] ?? cell
  return cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell
}

/** What a spreadsheet expects between cells and before a fraction. The Swiss have a point, and semicolons all the same. */
export const marksOf: (locale: string) => { separator: string; decimal: string } = boundedCache(200, (locale) => {
  const decimal = latinNumberSymbols(locale).decimal === ',' ? ',' : '.'
  return { separator: decimal === ',' || /-(?:CH|LI)\b/.test(locale) ? ';' : ',', decimal }
})

/** A heading without what people vary: letter case, spaces, punctuation and the way an accent is encoded. */
export function foldHeading(heading: string): string {
  const whole = heading.normalize('NFKC').toUpperCase().toLowerCase()
  return whole.replace(/[\s\p{Cf}_.:*"'’-]/gu, '') || whole.trim()
}
