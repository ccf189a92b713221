import assert from 'node:assert/strict'
import { test } from 'node:test'
import { plainDecimal } from '../../../lib/text/numbers/decimal.js'
import { parseLocalizedNumber, printLocalizedNumber } from '../../../lib/text/numbers/localized-number.js'

const understood = [
  ['en', ' -1,000.250 ', '-1000.250'],
  ['en', '+.5', '0.5'],
  ['en', '-0.00', '0.00'],
  ['en', '9,007,199,254,740,993.000000000000000001', '9007199254740993.000000000000000001'],
  ['de', '1.234,50', '1234.50'],
  ['de', '007,5', '7.5'],
  ['en-IN', '12,34,567.8', '1234567.8'],
  ['de-CH', "1'234’567.5", '1234567.5'],
  ['de-CH', '1 234 567.5', '1234567.5'],
  ['fr-CH', '1\u202f234,5', '1234.5'],
  ['fr', '1 234\u00a0567\u202f890,5', '1234567890.5'],
  ['sv', '−5', '-5'],
  ['sv', '-5', '-5'],
  ['es', '1.234', '1234'],
  ['he', '\u200e-5', '-5'],
  ['ar-EG', '١٬٢٣٤٫٥', '1234.5'],
  ['fa', '1,234.5', '1234.5'],
] as const
for (const [locale, text, decimal] of understood) {
  test(`${JSON.stringify(text)} is ${decimal} in ${locale}`, () => {
    assert.equal(parseLocalizedNumber(text, locale), decimal)
  })
}

const refused = {
  en: ['', '-', '.', '5.', '4,0', '1,5', '0,123', ',123', '1,234,', '1234,567', '12,34,567', '1.234,5', '1.2.3'],
  'en-GB': ['1 2 3', '1 234', '12abc', '#10', '0x10', '1e3', '--1', '- 1', 'NaN', '∞', '١٢'],
  de: ['1.5', '0.123', '1,234.5'],
  fr: ['1.5', '1 23'],
  'en-IN': ['1,234,567', '123,456'],
}
for (const [locale, texts] of Object.entries(refused)) {
  test(`wrong grouping and stray text are refused in ${locale}`, () => {
    for (const text of texts) assert.equal(parseLocalizedNumber(text, locale), undefined, text)
  })
}

test('a printed number is grouped and keeps every digit', () => {
  assert.equal(printLocalizedNumber('-1234567.123450', 'de'), '-1.234.567,123450')
  assert.equal(printLocalizedNumber('1234567', 'en-IN'), '12,34,567')
  assert.equal(printLocalizedNumber('0007', 'en'), '7')
  assert.equal(printLocalizedNumber('1234.5', 'ar-EG'), '١٬٢٣٤٫٥')
})

test('a number with an exponent must be spelt out before it is printed', () => {
  assert.throws(() => printLocalizedNumber('1e+21', 'en'), { name: 'TypeError', message: /"1e\+21" is not a decimal/ })
  assert.deepEqual([1.5e21, -1.25e-7, 12n].map(String).map(plainDecimal), [
    '1500000000000000000000',
    '-0.000000125',
    '12',
  ])
})
