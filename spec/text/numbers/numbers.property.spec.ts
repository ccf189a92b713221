import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { plainDecimal } from '../../../lib/text/numbers/decimal.js'
import { parseLocalizedNumber, printLocalizedNumber } from '../../../lib/text/numbers/localized-number.js'
import { anyLocale, textOf } from '../../support/locales.js'
import { runs } from '../../support/property.js'

const decimal = fc.stringMatching(/^(-?[1-9]\d{0,30}(\.\d{1,30})?|0\.\d{1,30}|-0\.\d{0,9}[1-9])$/)

test('a printed decimal reads back digit for digit', () => {
  const property = fc.property(decimal, anyLocale, (decimal, locale) => {
    assert.equal(parseLocalizedNumber(printLocalizedNumber(decimal, locale), locale), decimal)
  })
  fc.assert(property, runs(1000))
})

test('what Intl prints is understood', () => {
  const property = fc.property(fc.integer(), anyLocale, (cents, locale) => {
    const text = new Intl.NumberFormat([locale, 'en']).format(cents / 100)
    assert.equal(parseLocalizedNumber(text, locale), String(cents / 100))
  })
  fc.assert(property, runs(500))
})

test('any text is a canonical decimal or none', () => {
  const texts = textOf('0', '1', '23', '456', ',', '.', ' ', '\u202f', "'", '-', '+', '٣', '٫')
  const property = fc.property(texts, anyLocale, (text, locale) => {
    assert.match(parseLocalizedNumber(text, locale) ?? '0', /^-?(0|[1-9]\d*)(\.\d+)?$/)
  })
  fc.assert(property, runs(2000))
})

test('a number spelt out is the same number', () => {
  const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
    assert.match(plainDecimal(String(value))!, /^-?\d+(\.\d+)?$/)
    return Number(plainDecimal(String(value))) === value
  })
  fc.assert(property, runs())
})

test('a megabyte is read or refused', () => {
  assert.equal(parseLocalizedNumber(`1${',000'.repeat(250_000)}`, 'en')?.length, 750_001)
  for (const piece of ['0', ' ', ',', '.'])
    assert.equal(parseLocalizedNumber(`1${piece.repeat(1e6)}x`, 'fr'), undefined)
})
