import assert from 'node:assert/strict'
import { test } from 'node:test'
import { parseIsoDate, printIsoDate } from '../../../lib/text/dates/iso-date.js'

const read = (text: string, timeZone = 'Europe/Berlin') => parseIsoDate(text, timeZone)?.toISOString()
const write = (instant: string, timeZone = 'Europe/Berlin') => printIsoDate(new Date(instant), timeZone)

test('a time is local unless it has an offset', () => {
  assert.equal(read('2019-03-14'), '2019-03-13T23:00:00.000Z')
  assert.equal(read('2019-07-14T15:09'), '2019-07-14T13:09:00.000Z')
  assert.equal(read('2019-07-14 15:09:26.5'), '2019-07-14T13:09:26.500Z')
  assert.equal(read('2019-07-14T15:09:26.999999999Z'), '2019-07-14T15:09:26.999Z')
  for (const offset of ['-05:00', '-0500', '-05']) {
    assert.equal(read(`2019-07-14T15:09${offset}`), '2019-07-14T20:09:00.000Z')
  }
})

test('other forms, impossible times and those beyond the range of Date are refused', () => {
  const forms = ['', '2019', '2019-3-4', '20190314', '20199-03-14', '2019-03-14T15', '2019-03-14Z', '2019-03-14x']
  const impossible = ['2019-02-29', '2019-13-01', '2019-03-14T24:00', '2016-12-31T23:59:60Z', '2021-03-28T02:30']
  for (const text of [...forms, ...impossible, '-000000-01-01', '+275760-09-13T00:00:00.001Z']) {
    assert.equal(read(text), undefined, text)
  }
})

test('a bare day is its first instant, whether midnight is skipped or repeated', () => {
  const days = [
    ['America/Sao_Paulo', '2018-11-04', '2018-11-04T03:00:00.000Z'],
    ['America/Toronto', '1919-03-31', '1919-03-31T04:30:00.000Z'],
    ['America/Havana', '2019-11-03', '2019-11-03T04:00:00.000Z'],
  ] as const
  for (const [zone, day, instant] of days) {
    assert.equal(read(day, zone), instant)
    assert.equal(write(instant, zone), day)
  }
  assert.equal(write('2019-11-03T05:00Z', 'America/Havana'), '2019-11-03T00:00')
})

test('a day that a zone skipped is refused', () => {
  assert.equal(read('2011-12-30', 'Pacific/Apia'), undefined)
})

test('a date is printed as briefly as it can be', () => {
  assert.equal(write('2019-03-13T23:00Z'), '2019-03-14')
  assert.equal(write('2019-03-14T14:09Z'), '2019-03-14T15:09')
  assert.equal(write('2019-03-14T14:09:26Z'), '2019-03-14T15:09:26')
  assert.equal(write('2019-03-14T14:09:00.007Z'), '2019-03-14T15:09:00.007')
  assert.equal(write('+012345-01-01T00:00Z', 'UTC'), '+012345-01-01')
})

test('the first pass through a repeated hour is printed in UTC', () => {
  assert.equal(write('2021-10-31T00:30Z'), '2021-10-31T00:30:00.000Z')
  assert.equal(write('2021-10-31T01:30Z'), '2021-10-31T02:30')
})

test('UTC never asks Intl, and another zone does not ask again for the same days', (t) => {
  write(read('2001-05-05T18:00')!)
  const format = t.mock.getter(Intl.DateTimeFormat.prototype, 'format')
  write(read('1987-06-05T04:03', 'UTC')!, 'UTC')
  write(read('2001-05-05T12:00')!)
  assert.equal(format.mock.callCount(), 0)
  read('1987-06-05')
  assert.notEqual(format.mock.callCount(), 0)
})
