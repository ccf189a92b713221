import assert from 'node:assert/strict'
import { test } from 'node:test'
import { compileMessage, hasLoneQuote } from '../../../lib/text/message-format/message-format.js'

const format = (pattern: string, args: unknown[], locale = 'en-US') =>
  compileMessage(pattern)(args, { locale, timeZone: 'Europe/Berlin' }).replace(/\s/g, ' ')
const date = new Date('2019-03-14T23:09:26Z')

test('a plain argument is written by its type, and text stays text', () => {
  assert.equal(format('{0} {1} {2} {3} {4}', ["'{1}' $&", 1234.5678, true, null]), "'{1}' $& 1,234.568 true null {4}")
  assert.equal(format('{0}', [2n ** 64n], 'de'), '18.446.744.073.709.551.616')
  assert.equal(format('{0} {1}', [NaN, -Infinity]), 'NaN -∞')
  assert.equal(format('{0}', [date]), '3/15/19, 12:09 AM')
})

const numbers = [
  ['integer', 2.5, '2'],
  ['integer', 3.5, '4'],
  ['integer', 999.5, '1,000'],
  ['percent', 0.125, '12%'],
  ['percent', 12n, '1,200%'],
  ['currency', -1234.125, '-$1,234.12'],
  ['#', 12345, '12345'],
  ['#', 0, '0'],
  ['#,##0.00', 1234.5, '1,234.50'],
  ['0.0', 0.25, '0.2'],
  ['0.0', 0.15, '0.1'],
  ['0.0', 0.45, '0.5'],
  ['#.##', 0.5, '0.5'],
  ['#.00', 0.5, '.50'],
  ['000', -7, '-007'],
  ['0.0%', 0.5, '50.0%'],
  ['0.0E0', 1234, '1.2E3'],
  ['¤#,##0.00;(#)', -5, '(5.00)'],
  ['¤¤ 0', 5, 'USD 5'],
  ["'#'0 'o''k'", 5, "#5 o'k"],
] as const
for (const [style, value, text] of numbers) {
  test(`${value} in the style ${style} is ${text}`, () => {
    assert.equal(format(`{0,number,${style}}`, [value]), text)
  })
}

test("the currency is that of the locale's country, and is not guessed from a language", () => {
  assert.equal(format('{0,number,currency}', [1234.5], 'de-DE'), '1.234,50 €')
  assert.match(format('{0,number,currency}', [1234.5], 'ja-JP'), /^[¥￥]1,234$/)
  assert.equal(format('{0,number,currency}', [1234.5], 'de'), '1.234,50 ¤')
  assert.equal(format('{0,number,currency}', [5], 'en-US-u-cu-eur'), '€5.00')
})

test("dates take a style or a pattern, in the context's zone and the Gregorian calendar", () => {
  assert.equal(
    format('{0,date} / {0,date,full} / {0,time}', [date]),
    'Mar 15, 2019 / Friday, March 15, 2019 / 12:09:26 AM',
  )
  assert.equal(format("{0,date,d. MMMM, 'um' HH:mm}", [date.getTime()], 'de'), '15. März, um 00:09')
  assert.match(format('{0,date,long}', [date], 'th'), /2019/)
})

test("date styles and currencies are those of Intl, also where Java's differ", () => {
  const spaced = (text: string) => text.replace(/\s/g, ' ')
  for (const locale of ['zh-CN', 'es-MX', 'nl', 'en-IN']) {
    const styles: Intl.DateTimeFormatOptions[] = [
      { dateStyle: 'short', timeStyle: 'short' },
      { dateStyle: 'medium' },
      { timeStyle: 'short' },
    ]
    const expected = styles.map((style) =>
      new Intl.DateTimeFormat(locale, { ...style, timeZone: 'Europe/Berlin' }).format(date),
    )
    assert.equal(format('{0}|{0,date}|{0,time,short}', [date], locale), spaced(expected.join('|')))
  }
  for (const [locale, currency] of Object.entries({ 'id-ID': 'IDR', 'hu-HU': 'HUF', 'ar-IQ': 'IQD' })) {
    const expected = new Intl.NumberFormat(locale, { style: 'currency', currency }).format(15_000)
    assert.equal(format('{0,number,currency}', [15_000], locale), spaced(expected))
  }
})

test('a choice takes the last branch whose limit is reached', () => {
  const pattern = "{0,choice,-∞#owed|0#none|0<a bit'|'some|1#it''s #1|1<{0,number,#} of {1}}"
  const texts = [-1, 0, 0.5, 1, 2500n].map((count) => format(pattern, [count, 'Ann']))
  assert.deepEqual(texts, ['owed', 'none', 'a bit|some', "it's #1", '2500 of Ann'])
})

test('quotes escape braces', () => {
  assert.equal(format("'{'{0}'}' is ''{0}'' } '{it''s}'", ['x']), "{x} is 'x' } {it's}")
})

const broken = [
  ['Hello {0', /never closed/],
  ['Hello {name}', /"name" is not the number/],
  ['{0,nubmer}', /Did you mean "number"/],
  ['{0,number,0.0.0}', /"0.0.0" is malformed/],
  ['{0,number,intger}', /"intger" is malformed/],
  ['{0,date,yyyy-qq}', /letter "q"/],
  ['{0,choice}', /needs branches/],
  ['{0,choice,none|1#one}', /"none" does not start with a limit/],
  ['{0,choice,2#a|1#b}', /must ascend/],
  ['{0,choice,0#a|1#{b}}', /"b" is not the number/],
] as const
for (const [pattern, cause] of broken) {
  test(`${pattern} is refused with its cause`, () => {
    assert.throws(() => compileMessage(pattern), { name: 'ConfigurationError', message: cause })
    assert.throws(
      () => compileMessage(pattern),
      ({ message }: Error) => message.startsWith(`The message "${pattern}"`),
    )
  })
}

test('the text of a decimal, a day, a time, a month or a week is printed as what it stands for', () => {
  const print = (pattern: string, value: string) =>
    compileMessage(pattern)([value], { locale: 'de', timeZone: 'America/Los_Angeles' })
  for (const [pattern, value, expected] of [
    ['{0,number}', '12', '12'],
    ['{0,number,#,##0.00}', '12345678901234567890.125', '12.345.678.901.234.567.890,12'],
    ['{0,number,percent}', '0.25', '25\u00a0%'],
    ['{0,choice,0#none|1#one|1<many}', '1.00', 'one'],
    ['{0,date}', '2019-03-14', '14.03.2019'],
    ['{0,date,d. MMMM}', '2019-03-14', '14. März'],
    ['{0,time,short}', '09:30', '09:30'],
    ['{0,date,short}', '09:30', '09:30'],
    ['{0,date,long}', '2019-03', 'März 2019'],
    ['{0,date}', '2019-W11', '2019-W11'],
    ['{0,date,dd.MM. HH:mm}', '2019-03-14 03:04:05', '13.03. 20:04'],
    ['{0}', '1.50', '1.50'],
  ] as const)
    assert.equal(print(pattern, value), expected)
})

test('an argument of the wrong type is named by its place and type', () => {
  const name = 'TypeError'
  assert.throws(() => format('{0,number}', ['twelve']), { name, message: /needs a number for \{0\}, but got a string/ })
  assert.throws(() => format('{0,choice,0#a}', [date]), { name, message: /but got a Date/ })
  assert.throws(() => format('{0,date}', ['2019-02-30']), { name, message: /needs a date/ })
  assert.throws(() => format('{0}', [new Date(NaN)]), { name, message: /Invalid Date/ })
})

test('an apostrophe that would vanish or swallow a placeholder is found', () => {
  const plain = ["It's {0}", "{0} isn't", "{0} isn't and won't", "Field '{0}'", "l'un {0} l'autre"]
  const inChoices = ["{0,choice,0#it's|1#b}", "{0,choice,0#it's|1#that's}", "{0,choice,0#it''s {0}}"]
  for (const pattern of [...plain, ...inChoices]) assert.equal(hasLoneQuote(pattern), true, pattern)
})

test('quotes that do their job are left alone', () => {
  const plain = ["It's fine", "It''s ''{0}''", "'{'{0}'}'", "{0,date,h 'at' m}", 'broken {0']
  const inChoices = ["{0,choice,0#it''s|1#a'|'b}", "{0,choice,0#it''''s {0}}"]
  for (const pattern of [...plain, ...inChoices]) assert.equal(hasLoneQuote(pattern), false, pattern)
})
