import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { ConfigurationError } from '../../../lib/errors.js'
import { compileMessage, hasLoneQuote } from '../../../lib/text/message-format/message-format.js'
import { anyLocale, textOf } from '../../support/locales.js'
import { runs } from '../../support/property.js'

const english = { locale: 'en', timeZone: 'UTC' }
const syntax = textOf('{', '}', "'", "''", '{0}', '{1}', '|', '#', '<', ',', '0', 'a', '$&')

test('quoted text and arguments come out as they went in', () => {
  const property = fc.property(syntax, syntax, (text, argument) => {
    const pattern = `{0}'{${text.replaceAll("'", "''")}'{0}`
    assert.equal(compileMessage(pattern)([argument], english), `${argument}{${text}${argument}`)
  })
  fc.assert(property, runs(500))
})

test('any pattern is refused by name or formats any number', () => {
  const styles = textOf(...'0 1 # , . ; % ¤ E - < | y MMM {0} { } 0#a |1#b'.split(' '), "'")
  const types = fc.constantFrom('number', 'date', 'time', 'choice')
  const patterns = fc.oneof(
    syntax,
    fc.tuple(types, styles).map(([type, style]) => `{0,${type},${style}}`),
  )
  const property = fc.property(patterns, fc.integer(), anyLocale, (pattern, value, locale) => {
    hasLoneQuote(pattern)
    try {
      compileMessage(pattern)
    } catch (error) {
      return error instanceof ConfigurationError
    }
    assert.doesNotMatch(compileMessage(pattern)([value / 8], { locale, timeZone: 'UTC' }), /undefined|NaN/)
    return true
  })
  fc.assert(property, runs(2000))
})

test('a number is rounded as Intl rounds its exact value, half to even', () => {
  const format = new Intl.NumberFormat('en', {
    minimumFractionDigits: 2,
    maximumFractionDigits: 2,
    roundingMode: 'halfEven',
  })
  const property = fc.property(fc.integer(), fc.constantFrom(8, 200, 1000, 7), (numerator, denominator) => {
    const value = numerator / denominator
    const exact = exactDigits(value)
    assert.equal(compileMessage('{0,number,#,##0.00}')([value], english), format.format(exact))
  })
  fc.assert(property, runs(1000))
})

/** Every double in the test is a whole number of 2^-80, which has 80 decimals. */
function exactDigits(value: number) {
  return `${BigInt(value * 2 ** 80) * 5n ** 80n}e-80` as Intl.StringNumericLiteral
}
