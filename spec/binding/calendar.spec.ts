import assert from 'node:assert/strict'
import { it } from 'node:test'
import { Command, field, type Field } from 'koa-multiaction'
import { errorsOf, submit, submitTo } from './submit.js'

const READ: [Field<unknown>, string, unknown][] = [
  [field.day(), '1990-05-17', '1990-05-17'],
  [field.day(), ' １９９０-０５-１７', '1990-05-17'],
  [field.day(), '2011-12-30', '2011-12-30'],
  [field.day({ pattern: 'd.M.yyyy' }), '17.5.1990', '1990-05-17'],
  [field.time(), '09:30', '09:30'],
  [field.time(), '9:30', '09:30'],
  [field.time(), '09:30:00', '09:30:00'],
  [field.time(), '09:30:15.000', '09:30:15'],
  [field.time({ pattern: 'h:mm a' }), '9:30 PM', '21:30'],
  [field.month(), '2030-12', '2030-12'],
  [field.month({ pattern: 'MM/yyyy' }), '12/2030', '2030-12'],
  [field.week(), '2030-w05', '2030-W05'],
  [field.week(), '2026-W53', '2026-W53'],
]
for (const [type, text, value] of READ) {
  it(`reads "${text}" as ${String(value)} in every time zone`, async () => {
    for (const timeZone of ['UTC', 'Pacific/Apia', 'America/Sao_Paulo']) {
      const result = await submitTo(type, String(new URLSearchParams({ x: text })), { timeZone })
      assert.equal(result.valid().x, value)
      assert.equal(JSON.stringify(result.target), JSON.stringify({ x: value }))
      assert.equal((await submitTo(type, { x: value }, { timeZone })).valid().x, value)
    }
  })
}

const REFUSED: [Field<unknown>, unknown, string][] = [
  [field.day(), '1990-02-30', 'X must be a date like 1990-01-20'],
  [field.day(), '1990-05-17T23:00:00Z', 'X must be a date like 1990-01-20'],
  [field.day(), new Date(0), 'X must be a date like 1990-01-20'],
  [field.day({ pattern: 'd.M.yyyy' }), '17/5', 'X must be a date like 20.1.1990'],
  [field.day({ pattern: 'd.M.yyyy', minimum: '2000-01-31' }), '1.1.2000', 'X must not be before 31.1.2000'],
  [field.time(), '24:00', 'X must be a time like 14:30'],
  [field.time({ maximum: '17:00' }), '17:00:01', 'X must not be after 17:00'],
  [field.month(), '2030-13', 'X must be a month like 1990-01'],
  [field.week(), '2030-W53', 'X must be a week like 1990-W03'],
  [field.week({ minimum: '2030-W05' }), '2029-W52', 'X must not be before 2030-W05'],
  [field.dateTime(), 'noon', 'X must be a date and time like 1990-01-20T14:30'],
]
for (const [type, x, message] of REFUSED) {
  it(`says "${message}" of ${JSON.stringify(x)}`, async () => {
    const result = await submitTo(type, { x })
    assert.equal(result.fieldError('x')?.message, message)
    if (typeof x === 'string') assert.equal(result.fieldValue('x'), x)
    for (const locale of ['de', 'zh']) {
      const translated = (await submitTo(type, { x }, { locale })).fieldError('x')!.message
      assert.match(translated, /\d/)
      assert.doesNotMatch(translated, /must/)
    }
  })
}

it('takes a limit itself, with or without seconds', async () => {
  assert.deepEqual(errorsOf(await submitTo(field.time({ minimum: '09:00:00', maximum: '09:00' }), 'x=09:00')), [])
})

it('prints a dateTime with its time at the start of a day, also where that is not midnight', async () => {
  const type = Command({ x: field.dateTime() })
  const printed = async (sent: string, timeZone: string) =>
    (await submit(new type(), sent, { timeZone })).fieldValue('x')
  assert.equal(await printed('x=2030-05-01T00:00', 'Europe/Berlin'), '2030-05-01T00:00')
  assert.equal(await printed('x=2018-11-04', 'America/Sao_Paulo'), '2018-11-04T01:00')
})

it('refuses a declaration that could lose what is typed', () => {
  assert.throws(() => field.day({ pattern: 'yyyy-MM-dd HH:mm' }), /no part for the H/)
  assert.throws(() => field.day({ minimum: '17.5.1990' }), /not a value of this type/)
  assert.throws(() => field.month({ minimum: '2030-02', maximum: '2030-01' }), /lower limit/)
})
