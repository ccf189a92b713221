// What JSTL's formatting tags do, beyond the helper "message" and the filters "formatDate" and "formatNumber".
import { dateEditor, numberEditor } from 'koa-multiaction'
import { el, plain, text } from './el.js'
import type { Page } from './page.js'

interface DateOptions {
  pattern?: string
  type?: string
  dateStyle?: string
  timeStyle?: string
  timeZone?: string
}

interface NumberOptions {
  pattern?: string
  type?: string
  currencyCode?: string
  currencySymbol?: string
  groupingUsed?: boolean
  minIntegerDigits?: number
  maxIntegerDigits?: number
  minFractionDigits?: number
  maxFractionDigits?: number
}

/** Java writes de_CH where JavaScript writes de-CH. */
function localeOf(value: unknown): string {
  return text(value).replaceAll('_', '-')
}

/** A pattern with the digits and the grouping that a tag asks for. */
function withDigits(pattern: string, options: NumberOptions): string {
  return pattern.replace(/([#,]*)([0,]*)(?:\.(0*)(#*))?(?<=[#0])/g, (all, lead, zeros, fixed = '', optional = '') => {
    if (all === '') return all
    const most = options.maxFractionDigits ?? Math.max(fixed.length + optional.length, options.minFractionDigits ?? 0)
    const least = Math.min(options.minFractionDigits ?? fixed.length, most)
    const digits = '0'.repeat(options.minIntegerDigits ?? zeros.replaceAll(',', '').length).padStart(4, '#')
    const isGrouped = options.groupingUsed ?? (lead + zeros).includes(',')
    const whole = isGrouped ? digits.slice(0, -3) + ',' + digits.slice(-3) : digits
    return whole + (most > 0 ? '.' + '0'.repeat(least).padEnd(most, '#') : '')
  })
}

/** The formatting part of what templates know as "jsp". */
export function formatTags(page: Page) {
  const { request, helpers } = page
  const { message, mvc } = helpers

  /** For a message whose code may be in no bundle. */
  const withFallback = (print: (code: string, ...args: unknown[]) => unknown) => {
    return (code: unknown, args?: unknown[] | null, fallback?: unknown) => {
      const key = text(code)
      return key === '' || message(key) === key ? (fallback ?? '???' + key + '???') : print(key, ...(args ?? []))
    }
  }

  return {
    /** What fmt:setTimeZone has set. */
    timeZone: undefined as unknown,
    /** Java's name for a time zone as JavaScript's, in which the sign of an offset is the other way round. */
    zone(name: unknown): string | undefined {
      const [, sign, hours] = /^(?:GMT|UTC)([+-])0?(\d\d?)(?::?00)?$/.exec(text(name)) ?? []
      return sign ? 'Etc/GMT' + (sign === '+' ? '-' : '+') + hours : text(name) || undefined
    },
    setLocale(locale: unknown): void {
      if (text(locale) !== '') request.locale = localeOf(locale)
    },

    message: withFallback(message.html),
    messageText: withFallback(message),

    formatDate(value: unknown, { pattern, type, dateStyle, timeStyle, timeZone }: DateOptions): string {
      const styleOf = (style: unknown) =>
        (text(style) || 'medium').toLowerCase().replace('default', 'medium') as 'medium'
      const kind = (text(type) || 'date').toLowerCase() as 'date' | 'time' | 'both'
      const style = styleOf(kind === 'time' ? timeStyle : dateStyle)
      return mvc.formatDate(value, text(pattern) || style, { type: kind, timeStyle: styleOf(timeStyle), timeZone })
    },

    formatNumber(given: unknown, options: NumberOptions): string {
      if (text(given) === '') return ''
      const type = options.pattern ? 'number' : text(options.type).toLowerCase()
      const { maxIntegerDigits, currencyCode: currency, currencySymbol } = options
      const value = maxIntegerDigits === undefined ? plain(given) : el.number(given) % 10 ** maxIntegerDigits
      if (type !== 'currency' && type !== 'percent') {
        return mvc.formatNumber(value, withDigits(text(options.pattern) || '#,##0.###', options), { currency })
      }
      // The locale's own style says where the sign and the symbol stand, and how many decimal places are usual.
      const sample = mvc.formatNumber(el.number(value) < 0 ? -1 : 1, type, { currency })
      const [one = '', places = ''] = /\d+(?:[.,](0+))?/.exec(sample) ?? []
      const pattern = withDigits('#,##0' + (places && '.' + places), options) + (type === 'percent' ? '%' : '')
      const digits = mvc
        .formatNumber(typeof value === 'number' ? Math.abs(value) : text(value).replace('-', ''), pattern)
        .replace('%', '')
      const marked = currencySymbol && !currency ? sample.replace(/[^\d\s.,()-]+/, () => currencySymbol) : sample
      return marked.replace(one, digits)
    },

    parseNumber(value: unknown, options: { type?: string; parseLocale?: unknown; integerOnly?: boolean } = {}) {
      if (text(value).trim() === '') return null
      const locale = localeOf(options.parseLocale) || request.locale
      const [digits = text(value)] = /\d(?:[\d.,'’\u00a0\u202f]*\d)?/.exec(text(value)) ?? []
      const size = numberEditor({ locale }).parse(digits)! / (options.type === 'percent' ? 100 : 1)
      const result = /^\D*-/.test(text(value)) ? -size : size
      return options.integerOnly ? Math.trunc(result) : result
    },

    parseDate(value: unknown, pattern: unknown, options: { parseLocale?: unknown; timeZone?: string } = {}) {
      const locale = localeOf(options.parseLocale) || request.locale
      return dateEditor(text(pattern), { locale, timeZone: options.timeZone, allowEmpty: true }).parse(text(value))
    },
  }
}
