import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { ConfigurationError } from '../../../lib/errors.js'
import { datePattern } from '../../../lib/text/dates/date-pattern.js'
import { parseIsoDate, printIsoDate } from '../../../lib/text/dates/iso-date.js'
import { anyLocale, anyTimeZone, textOf } from '../../support/locales.js'
import { runs } from '../../support/property.js'

const context = fc.record({ locale: anyLocale, timeZone: anyTimeZone })
const recent = fc.integer({ min: -4e12, max: 4e12 }).map((instant) => new Date(instant))
const anyDate = fc.oneof(recent, fc.date({ noInvalidDate: true }))
const oneOf = (...choices: string[]) => fc.constantFrom(...choices)

const wholePattern = fc
  .tuple(
    oneOf('G'),
    oneOf('y', 'yy', 'yyyy', 'YYYY'),
    oneOf('M/d', 'MMdd', 'MMM d', 'd MMMM', 'LLL dd', 'd LLLL', 'D'),
    oneOf('E', 'EEEE', 'u', "'o''clock'"),
    oneOf('H:m:s', 'kk.mm.ss', 'Hmmss', 'h:mm:ss a', 'a K:mm:ss'),
    oneOf('S', 'SSS'),
    oneOf('X', 'XX', 'XXX', 'Z', 'z', 'zzzz'),
  )
  .chain((fields) => fc.shuffledSubarray(fields, { minLength: fields.length }))
  .map((fields) => fields.join(', '))

test('a pattern with every field reads back the instant that it printed', () => {
  const property = fc.property(wholePattern, anyDate, context, (source, date, context) => {
    const pattern = datePattern(source)
    assert.deepEqual(pattern.parse(pattern.print(date, context), context), date)
  })
  fc.assert(property, runs(500))
})

test('a pattern without a time reads back the start of the day that it printed', () => {
  const days = oneOf('d MMM yyyy', 'EEEE d. MMMM y', 'yyyyMMdd', 'M/d/yy')
  const property = fc.property(days, recent, context, (source, date, context) => {
    const pattern = datePattern(source)
    const start = pattern.parse(pattern.print(date, context), context)!
    assert.equal(
      printIsoDate(start, context.timeZone),
      datePattern('yyyy-MM-dd').print(date, { ...context, locale: 'en' }),
    )
  })
  fc.assert(property, runs())
})

test('the clock that is printed is the one that Intl shows', () => {
  const property = fc.property(recent, anyTimeZone, (date, timeZone) => {
    const printed = datePattern('yyyy-MM-dd HH:mm:ss').print(date, { locale: 'en', timeZone })
    assert.equal(printed, date.toLocaleString('sv-SE', { timeZone }))
  })
  fc.assert(property, runs())
})

test('any pattern is compiled or refused by name, and any text is a valid date or none', () => {
  const patterns = textOf(...'G y yy M MMM d D E u a H h m S X XXX Z z - . 0'.split(' '), ' ', "'")
  const texts = textOf(...'0 1 12 31 2019 999999 - + : . Jan Mon PM BC Z GMT'.split(' '), ' ')
  const property = fc.property(patterns, texts, context, (source, text, context) => {
    try {
      datePattern(source)
    } catch (error) {
      return error instanceof ConfigurationError
    }
    const pattern = datePattern(source)
    const near = pattern.print(new Date(0), context)
    return [text, near + text, text + near].every((input) => !Number.isNaN(pattern.parse(input, context)?.getTime()))
  })
  fc.assert(property, runs(1000))
})

test('an ISO date reads back from its local form and from toISOString', () => {
  const property = fc.property(anyDate, anyTimeZone, (date, timeZone) => {
    assert.deepEqual(parseIsoDate(printIsoDate(date, timeZone), timeZone), date)
    assert.deepEqual(parseIsoDate(date.toISOString(), timeZone), date)
  })
  fc.assert(property, runs(1000))
})

test('every half hour of a year with changes of offset reads back', () => {
  const zones = oneOf('Europe/Berlin', 'America/Havana', 'America/Sao_Paulo', 'Australia/Lord_Howe', 'Asia/Gaza')
  const property = fc.property(fc.integer({ min: 1980, max: 2030 }), zones, (year, timeZone) => {
    for (let instant = Date.UTC(year, 0); instant < Date.UTC(year + 1, 0); instant += 1_800_000) {
      assert.equal(parseIsoDate(printIsoDate(new Date(instant), timeZone), timeZone)?.getTime(), instant)
    }
  })
  fc.assert(property, runs(10))
})

test('a damaged ISO date is a valid date or none', () => {
  const damage = textOf('0', '9', '-', '+', ':', '.', 'T', 'Z').map((text) => text.slice(0, 2))
  const property = fc.property(anyDate, fc.nat(26), damage, anyTimeZone, (date, place, inserted, timeZone) => {
    const text = date.toISOString().slice(0, place) + inserted + date.toISOString().slice(place + 1)
    return !Number.isNaN(parseIsoDate(text, timeZone)?.getTime())
  })
  fc.assert(property, runs(1000))
})

test('a megabyte of digits or spaces is refused', () => {
  for (const text of ['1'.repeat(1e6), `1${' '.repeat(1e6)}x`, `2019-03-14T15:09:26.${'1'.repeat(1e6)}x`]) {
    assert.equal(parseIsoDate(text, 'UTC'), undefined)
    assert.equal(datePattern('d MMM y').parse(text, { locale: 'en', timeZone: 'UTC' }), undefined)
  }
})
