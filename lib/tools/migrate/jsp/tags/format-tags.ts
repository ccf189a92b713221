import { asBoolean, asInteger } from '../el-translation.js'
import { call, dictionary, filtered, joined, list, literal, raw, type Value } from '../nunjucks-code.js'
import type { PageWriter } from '../page-writer.js'
import { standardName } from '../pages.js'
import { addParameter, type Parameters, type TagUse, type Translators } from '../tag-use.js'

const DIGITS = ['minIntegerDigits', 'maxIntegerDigits', 'minFractionDigits', 'maxFractionDigits']

/** JSTL's formatting library. */
export const FORMAT_TAGS: Translators = {
  'fmt:message'(use, writer) {
    // All the bundles are joined, so it does not matter which one a tag names.
    use.ignore('bundle')
    const isParameter = (node: TagUse['body'][number]): boolean =>
      node.kind === 'tag' && standardName(node, writer.page) === 'fmt:param'
    const given = use.value('key')
    const key = given ?? use.captured(use.body.filter((node) => !isParameter(node)))
    const { messagePrefix } = writer.around
    const parameters = given || use.body.some(isParameter) ? use.parameters() : undefined
    return use.output(messageOf(messagePrefix ? joined([messagePrefix, key]) : key, parameters, writer))
  },

  'fmt:param': addParameter,

  'fmt:bundle'(use, writer) {
    use.fixed('basename')
    return writer.write(use.body, { messagePrefix: use.value('prefix') })
  },

  'fmt:setBundle'(use) {
    use.fixed('basename')
    use.ignore('var', 'scope')
    return ''
  },

  'fmt:setLocale'(use, writer) {
    if (/session|application/.test(use.fixed('scope') ?? '')) {
      writer.review(use.tag.line, 'The locale is set for this page only. Keep the choice with `localeChange()`.')
    }
    use.ignore('variant')
    return `{{ jsp.setLocale(${use.required('value').code}) }}`
  },

  'fmt:requestEncoding'(use, writer) {
    const charset = use.value('value')?.text
    if (charset && !/^utf-?8$/i.test(charset))
      writer.review(use.tag.line, `Pages and forms are now in UTF-8, not ${charset}.`)
    return ''
  },

  'fmt:timeZone': (use, writer) => writer.write(use.body, { timeZone: use.required('value') }),

  'fmt:setTimeZone'(use) {
    const zone = use.required('value')
    if (use.unread.includes('var')) return use.output(zone)
    use.ignore('scope')
    return `{{ jsp.assign(jsp, 'timeZone', ${zone.code}) }}`
  },

  'fmt:formatDate'(use, writer) {
    const value = use.required('value')
    const [pattern, type, dateStyle, timeStyle] = ['pattern', 'type', 'dateStyle', 'timeStyle'].map((name) =>
      use.value(name),
    )
    const timeZone = timeZoneOf(use, writer)
    if ([type, dateStyle, timeStyle].some((one) => one && one.text === undefined) || (pattern && !pattern.text)) {
      const options = dictionary(Object.entries({ pattern, type, dateStyle, timeStyle, timeZone }))
      return use.output(call('jsp.formatDate', [value, options], 'string'))
    }
    const kind = pattern ? 'date' : (type?.text?.toLowerCase() ?? 'date')
    const styleOf = (style?: Value): string =>
      literal(style?.text?.toLowerCase().replace('default', 'medium') ?? 'medium').code
    const args = [
      pattern?.code ?? styleOf(kind === 'time' ? timeStyle : dateStyle),
      ...(kind === 'time' ? ["type='time'"] : kind === 'both' ? [`timeStyle=${styleOf(timeStyle)}`] : []),
      ...(timeZone ? [`timeZone=${timeZone.code}`] : []),
    ]
    return use.output(filtered(value, `formatDate(${args.join(', ')})`, 'string'))
  },

  'fmt:formatNumber'(use) {
    const value = use.valueOrBody()
    const [pattern, type, currencyCode] = ['pattern', 'type', 'currencyCode'].map((name) => use.value(name))
    const converted = (name: string, convert: (value: Value) => Value): [string, Value | undefined] => {
      const given = use.value(name)
      return [name, given && convert(given)]
    }
    const more = [
      ...DIGITS.map((name) => converted(name, asInteger)),
      converted('groupingUsed', asBoolean),
      converted('currencySymbol', (symbol) => symbol),
    ]
    if (dictionary(more) || currencyCode || (type && type.text === undefined)) {
      const options = dictionary([...Object.entries({ pattern, type, currencyCode }), ...more])
      return use.output(call('jsp.formatNumber', [value, options], 'string'))
    }
    const style = /^(?:currency|percent)$/i.exec(type?.text ?? '')?.[0].toLowerCase()
    const format = pattern && pattern.text !== '' ? pattern : style && literal(style)
    return use.output(filtered(value, format ? `formatNumber(${format.code})` : 'formatNumber', 'string'))
  },

  'fmt:parseNumber'(use) {
    const value = use.valueOrBody()
    const [type, pattern, parseLocale, integerOnly] = ['type', 'pattern', 'parseLocale', 'integerOnly'].map((name) =>
      use.value(name),
    )
    const options = Object.entries({ type, pattern, parseLocale, integerOnly: integerOnly && asBoolean(integerOnly) })
    return use.output(call('jsp.parseNumber', [value, dictionary(options)]))
  },

  'fmt:parseDate'(use, writer) {
    const value = use.valueOrBody()
    const options = Object.entries({ parseLocale: use.value('parseLocale'), timeZone: timeZoneOf(use, writer) })
    use.ignore('type')
    return use.output(call('jsp.parseDate', [value, use.required('pattern'), dictionary(options)]))
  },
}

/** A message. Its own text may be markup, as it was in JSP, but its arguments are escaped. */
export function messageOf(
  key: Value,
  parameters: Parameters | undefined,
  writer: PageWriter,
  { fallback, isText }: { fallback?: Value | undefined; isText?: boolean } = {},
): Value {
  const holdsMarkup = writer.translation.messages.get(key.text ?? '')
  const values = parameters ? parameters.values : []
  if (holdsMarkup !== undefined && values) {
    const args = values.map((value) => (value.type === 'number' ? call('el.number', [value]) : value))
    return holdsMarkup && !isText
      ? call('message.html', [key, ...args], 'markup')
      : call('message', [key, ...args], 'string')
  }
  const args = values ? (values.length > 0 ? list(values) : undefined) : call('jsp.values', [parameters!.pairs])
  return isText
    ? call('jsp.messageText', [key, args, fallback], 'string')
    : call('jsp.message', [key, args, fallback], 'markup')
}

function timeZoneOf(use: TagUse, writer: PageWriter): Value | undefined {
  const { pages } = writer.translation
  const setsZone = (): boolean =>
    [...pages.reachedFrom(writer.page)].some(({ tags }) => tags.some(({ name }) => name === 'setTimeZone'))
  const zone = use.value('timeZone') ?? writer.around.timeZone ?? (setsZone() ? raw('jsp.timeZone') : undefined)
  return zone && (/^(?:UTC|\w+\/[\w/]+)$/.test(zone.text ?? '') ? zone : call('jsp.zone', [zone]))
}
