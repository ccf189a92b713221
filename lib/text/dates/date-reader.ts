import { dateFrom, MIDYEAR, nearYear, noFields } from './date-fields.js'
import { caseless, type Spelling } from './date-names.js'
import type { DateField, DateToken, NumberToken } from './date-tokens.js'
import type { TextContext } from '../locale.js'
import { numberSymbols } from '../numbers/number-symbols.js'
import { readOffset, zoneNames } from './zone-text.js'

// Far more than any date needs beyond its pattern's own text; longer input is refused unread.
const MOST_PER_TOKEN = 200

/** Reads the whole of `text` as the tokens describe it; undefined if it does not fit or names no real time. */
export function readDate(tokens: readonly DateToken[], text: string, context: TextContext): Date | undefined {
  let longest = 0
  for (const token of tokens) longest += MOST_PER_TOKEN + (token.kind === 'literal' ? token.text.length : 0)
  return text.length > longest ? undefined : new DateReader(tokens, text, context).read(0, 0)
}

/** Tries the longest reading of each token first and the shorter if the rest then fails: `Jan.` may be `Jan` and `.`. */
class DateReader {
  readonly #tokens: readonly DateToken[]
  readonly #context: TextContext
  readonly #plain: (text: string) => string
  readonly #text: string
  readonly #fields = noFields()
  #caseless: string | undefined

  constructor(tokens: readonly DateToken[], text: string, context: TextContext) {
    this.#tokens = tokens
    this.#context = context
    this.#plain = numberSymbols(context.locale).plain
    this.#text = this.#plain(text)
  }

  /** The date, if the text from `position` on fits the tokens from `index` on. */
  read(index: number, position: number): Date | undefined {
    const text = this.#text
    const token = this.#tokens[index]
    if (token?.kind === 'literal') {
      const literal = text.startsWith(token.text, position) ? token.text : this.#plain(token.text)
      return text.startsWith(literal, position) ? this.read(index + 1, position + literal.length) : undefined
    }

    const withinRun = token?.kind === 'number' && index > 0 && this.#tokens[index - 1]!.kind === 'number'
    if (!withinRun) while (text[position] === ' ' || text[position] === '\t') position++
    if (token === undefined) return position === text.length ? dateFrom(this.#fields, this.#context) : undefined

    switch (token.kind) {
      case 'number':
        return this.#number(index, position, token)
      case 'name':
        return this.#name(index, position, token.field, token.names(this.#context.locale).spellings, token.first)
      case 'iso':
        if (text[position] === 'Z') return this.#accept(index, position + 1, 'offset', 0)
        return this.#offset(index, position, readOffset(text, position, token.style))
      default:
        return (
          this.#offset(index, position, readOffset(text, position, 'compact') ?? readOffset(text, position, 'gmt')) ??
          this.#name(index, position, 'offset', zoneNames(this.#context).spellings, 0)
        )
    }
  }

  #number(index: number, start: number, token: NumberToken): Date | undefined {
    let digits = 0
    let value = 0
    for (; digits < token.mostDigits; digits++) {
      const digit = this.#text.charCodeAt(start + digits) - 48
      if (!(digit >= 0 && digit <= 9)) break
      value = value * 10 + digit
    }
    for (; digits >= token.fewestDigits; digits--, value = Math.floor(value / 10)) {
      let date: Date | undefined
      if (token.pivots && digits < 4) {
        if (digits !== 2) continue
        date =
          token.field === 'weekYear'
            ? this.#accept(index, start + 2, 'weekYear', nearYear(value, MIDYEAR))
            : this.#accept(index, start + 2, 'shortYear', value)
      } else if (value >= token.lowest && value <= token.highest) {
        date = this.#accept(index, start + digits, token.field, token.wraps ? value % token.highest : value)
      }
      if (date !== undefined) return date
    }
    return undefined
  }

  #name(index: number, start: number, field: DateField, names: readonly Spelling[], first: number): Date | undefined {
    this.#caseless ??= caseless(this.#text)
    for (const { text, value } of names) {
      if (!this.#caseless.startsWith(text, start)) continue
      const date = this.#accept(index, start + text.length, field, first + value)
      if (date !== undefined) return date
    }
    return undefined
  }

  #offset(index: number, start: number, offset: Spelling | undefined): Date | undefined {
    return offset && this.#accept(index, start + offset.text.length, 'offset', offset.value)
  }

  /** Takes `value` for the token at `index` and reads on. A field that occurs twice must have the same value. */
  #accept(index: number, end: number, field: DateField, value: number): Date | undefined {
    const earlier = this.#fields[field]
    if (earlier !== undefined && earlier !== value) return undefined
    this.#fields[field] = value
    const date = this.read(index + 1, end)
    this.#fields[field] = earlier
    return date
  }
}
