import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import {
  Command,
  ContentNegotiatingViewResolver,
  field,
  JsonView,
  ModelAndView,
  MultiActionController,
} from 'koa-multiaction'
import type { ActionRequest, Field, View } from 'koa-multiaction'
import { testClient } from 'koa-multiaction/testing'
import Database from 'libsql'
import { compileMessage } from '../../lib/text/message-format/message-format.js'
import { describeWithPostgres, poolFor } from '../support/postgres.js'

/** The clocks of Santiago skip the midnight that begins 8 September 2024. */
const ZONES = ['UTC', 'Europe/Berlin', 'America/Santiago']
const REFUSED = Symbol('refused')
const USERS = [7, 8].map((id) => ({ id, name: `User ${id}` }))

class Money {
  constructor(readonly cents: number) {}
}

const user = () =>
  field.reference({ find: (key) => USERS.find(({ id }) => String(id) === key), key: ({ id }) => String(id) })
const Stop = Command({ on: field.day(), isPaid: field.boolean(), by: user() })
const STOP = `'{"on":"2030-01-02","isPaid":1,"by":7}'`
const stop = { on: '2030-01-02', isPaid: true, by: '7' }
const INSTANT = '2030-01-02T03:04:05.000Z'
const BIG = '9007199254740993'

/** A column's type, a value in SQL, and what JSON then has for the field. */
type Stored = readonly [column: string, literal: string, expected: unknown]

interface Kind {
  readonly field: () => Field<unknown>
  readonly both?: readonly Stored[]
  readonly pg?: readonly Stored[]
  readonly libsql?: readonly Stored[]
  /** A pattern, and what it prints in Tokyo for the first of the expected values. */
  readonly message?: readonly [pattern: string, text: string]
}

const each = (columns: string, literal: string, expected: unknown): Stored[] =>
  columns.split('; ').map((column) => [column, literal, expected])

// prettier-ignore
const KINDS: Record<string, Kind> = {
  string: {
    field: () => field.string(),
    both: [...each('text; varchar(9); integer; bigint', "'12'", '12')],
    pg: [['bigint', BIG, BIG], ['bytea', "'ab'", REFUSED], ['date', "'2030-01-02'", REFUSED]],
    libsql: [['integer', BIG, REFUSED], ['blob', "x'6162'", REFUSED]],
    message: ['{0}', '12'],
  },
  integer: {
    field: () => field.integer(),
    both: [...each('smallint; integer; bigint; numeric; numeric(9,2); real; text', '1200', 1200), ['numeric', '1.5', REFUSED], ['bigint', BIG, REFUSED]],
    message: ['{0,number}', '1,200'],
  },
  number: {
    field: () => field.number(),
    both: each('real; double precision; numeric(9,2); text', '1200.5', 1200.5),
    pg: [['numeric', "'NaN'", REFUSED], ['bigint', BIG, REFUSED]],
    message: ['{0,number}', '1,200.5'],
  },
  bigint: {
    field: () => field.bigint(),
    both: [...each('integer; bigint; numeric(9,2); text', '1200', '1200'), ['text', BIG, BIG]],
    pg: each('bigint; numeric(30,2)', BIG, BIG),
    libsql: [['integer', BIG, REFUSED]],
    message: ['{0,number}', '1,200'],
  },
  decimal: {
    field: () => field.decimal(),
    both: [...each('numeric; double precision; text', '1200.5', '1200.5'), ['integer', '12', '12']],
    pg: [['numeric(30,2)', `${BIG}.1`, `${BIG}.10`], ['money', '1', REFUSED]],
    libsql: [['numeric', BIG, REFUSED]],
    message: ['{0,number,#,##0.00}', '1,200.50'],
  },
  boolean: {
    field: () => field.boolean(),
    both: [['boolean', 'true', true], ['boolean', 'false', false], ...each('integer; bigint; text', '1', true), ['smallint', '0', false], ['text', "'f'", false], ['integer', '2', REFUSED]],
  },
  enum: { field: () => field.enum(['a', 2]), both: [...each('text; char(3)', "'a'", 'a'), ...each('integer; bigint', '2', 2), ['text', "'b'", REFUSED]] },
  dateTime: {
    field: () => field.dateTime({ timeZone: 'Asia/Tokyo' }),
    both: [...each('text', "'2030-01-02 03:04:05'", INSTANT), ['text', `'${INSTANT}'`, INSTANT], ['text', "'2030-01-02 04:04:05+01'", INSTANT], ['integer', '1893553445', REFUSED]],
    pg: [['timestamptz', `'${INSTANT}'`, INSTANT], ['timestamptz', "'infinity'", REFUSED]],
    libsql: [['datetime', "datetime(1893553445, 'unixepoch')", INSTANT], ['real', `julianday('${INSTANT}')`, REFUSED]],
    message: ['{0,date,yyyy-MM-dd HH:mm}', '2030-01-02 12:04'],
  },
  date: { field: () => field.date({ timeZone: 'Asia/Tokyo' }), both: [['text', "'2030-01-02 03:04:05'", INSTANT], ['text', "'2030-01-02'", '2030-01-01T15:00:00.000Z']] },
  day: {
    field: () => field.day(),
    both: [...each('date; text; timestamp', "'2030-01-02'", '2030-01-02'), ...['2024-09-08', '1850-06-01', '0050-06-01'].map((day): Stored => ['date', `'${day}'`, day]),
      ['text', "'2030-01-02 00:00:00'", '2030-01-02'], ['timestamptz', "'2030-01-02T00:00:00Z'", '2030-01-02'], ['timestamp', "'2030-01-02 12:04:05'", REFUSED]],
    message: ['{0,date,long}', 'January 2, 2030'],
  },
  month: { field: () => field.month(), both: [['text', "'2030-02'", '2030-02'], ['date', "'2030-02-01'", '2030-02'], ['date', "'2030-02-02'", REFUSED]], message: ['{0,date,long}', 'February 2030'] },
  week: { field: () => field.week(), both: [['text', "'2030-W02'", '2030-W02'], ['date', "'2030-01-07'", '2030-W02'], ['date', "'2030-01-08'", REFUSED]], message: ['{0,date}', '2030-W02'] },
  time: { field: () => field.time(), both: [...each('time; text', "'14:30:15'", '14:30:15'), ['time', "'14:30:15.5'", REFUSED], ['timetz', "'14:30:15+01'", REFUSED]], message: ['{0,time,HH.mm}', '14.30'] },
  url: { field: () => field.url(), both: [['text', "'https://example.org/a'", 'https://example.org/a'], ['text', "'example'", REFUSED]] },
  locale: { field: () => field.locale(), both: [['text', "'de_CH'", 'de-CH']] },
  reference: { field: user, both: each('integer; bigint; text', '7', '7'), libsql: [['integer', BIG, REFUSED]] },
  of: { field: () => field.of(Money, { parse: (text) => new Money(Number(text) * 100), print: ({ cents }) => String(cents / 100) }), both: each('integer; text', '500', REFUSED) },
  list: {
    field: () => field.list(user()),
    both: [...each('json; text', "'[7,8]'", ['7', '8']), ['text', "'7,8'", REFUSED]],
    pg: each('integer[]; bigint[]; text[]', "'{7,8}'", ['7', '8']),
  },
  set: { field: () => field.set(field.day()), both: each('json; text', `'["2030-01-02"]'`, ['2030-01-02']), pg: [['date[]', "'{2030-01-02}'", ['2030-01-02']]] },
  map: { field: () => field.map(user()), both: [...each('json; text', `'{"a":7}'`, { a: '7' }), ['json', "'[7]'", REFUSED]] },
  object: { field: () => field.object(Stop), both: [...each('json; jsonb; text', STOP, stop), ['date', "'2030-01-02'", REFUSED]] },
  rows: { field: () => field.rows(Stop), both: each('json; text', `'[${STOP.slice(1, -1)}]'`, [stop]) },
  union: { field: () => field.union('type', { card: Command({ isPaid: field.boolean() }) }), both: each('json; text', `'{"type":"card","isPaid":0}'`, { type: 'card', isPaid: false }) },
}

const plain: View = { contentType: 'text/plain', render: (...args) => new JsonView().render(...args) }

/** A site with one record. `update` binds onto it, `edit` shows it as a form, and `show` returns it. */
function siteFor(declared: Field<unknown, boolean>, value: unknown) {
  const command = Command({ value: declared })
  const seen: unknown[] = []
  const page: View = {
    contentType: 'text/html',
    render: (model, ...rest) => plain.render(Reflect.get(model, 'command'), ...rest),
  }
  const delegate = {
    actions: { update: { load: 'find', command }, edit: { load: 'find', form: command }, show: { returns: command } },
    find: () => ({ value }),
    update: (...[, , bound]: [ActionRequest, unknown, { value: unknown }]) => (seen.push(bound.value), bound),
    edit: () => new ModelAndView(page),
    show: () => ({ value }),
  }
  const views = new ContentNegotiatingViewResolver({ defaultViews: [new JsonView(), plain] })
  return { seen, client: testClient(new MultiActionController({ delegate }), { views }) }
}

async function check(t: TestContext, kind: Kind, stored: readonly Stored[], read: (row: Stored) => Promise<unknown>) {
  const { TZ } = process.env
  t.after(() => (TZ === undefined ? delete process.env.TZ : (process.env.TZ = TZ)))
  const { mock } = t.mock.method(process, 'emitWarning', () => undefined)
  for (const zone of ZONES) {
    process.env.TZ = zone
    for (const row of stored) {
      const [value, expected, label] = [await read(row), row[2], `${row[0]} ${row[1]} in ${zone}`]
      for (const step of ['update', 'edit', 'show', 'show as a copy']) {
        mock.resetCalls()
        const { client, seen } = siteFor(kind.field(), value)
        const headers = { accept: step === 'show as a copy' ? 'text/plain' : 'application/json' }
        const sent =
          step === 'update'
            ? client.post('/update', { json: {}, headers })
            : client.get(`/${step.slice(0, 4)}`, { headers })
        const answer = await sent.then(({ text }) => text, String)
        if (expected === REFUSED) {
          const said = [answer, ...mock.calls.map((call) => call.arguments[0])].join('\n')
          assert.match(said, /("value"|: value) .*Convert it in the query/, `${label}, ${step}: ${said}`)
          continue
        }
        assert.deepEqual(
          [JSON.parse(answer), mock.callCount()],
          [{ value: expected }, 0],
          `${label}, ${step}: ${answer}`,
        )
        if (step !== 'update' || !kind.message || expected !== stored[0]![2]) continue
        // Only the field knows whether a `date` column holds an instant, a day, a week or a month.
        for (const argument of value instanceof Date || row[0] === 'date' ? seen : [...seen, value]) {
          const text = compileMessage(kind.message[0])([argument], { locale: 'en', timeZone: 'Asia/Tokyo' })
          assert.equal(text, kind.message[1], label)
        }
      }
    }
  }
}

describeWithPostgres('what pg gives is what a field takes, or the error names the path and the remedy', (postgres) => {
  for (const [name, kind] of Object.entries(KINDS)) {
    it(name, async (t) => {
      const pool = poolFor(t, await postgres.createSchema(), { max: 1 })
      await check(t, kind, [...(kind.both ?? []), ...(kind.pg ?? [])], async ([column, literal]) => {
        await pool.query(`drop table if exists t; create table t (value ${column}); insert into t values (${literal})`)
        return (await pool.query('select value from t')).rows[0].value
      })
    })
  }
})

describe('what libsql gives is what a field takes, or the error names the path and the remedy', () => {
  for (const [name, kind] of Object.entries(KINDS)) {
    it(name, async (t) => {
      const database = new Database(':memory:')
      t.after(() => database.close())
      await check(t, kind, [...(kind.both ?? []), ...(kind.libsql ?? [])], async ([column, literal]) => {
        database.exec(`drop table if exists t; create table t (value ${column}); insert into t values (${literal})`)
        return (database.prepare('select value from t').all()[0] as { value: unknown }).value
      })
    })
  }
})

describe("a loaded record's key for a reference", () => {
  it('becomes the record, and an array of keys takes one call of findMany', async (t) => {
    const findMany = t.mock.fn(() => USERS)
    const owners = field.list(field.reference({ find: () => USERS[0], findMany, key: ({ id }) => id.toFixed() }))
    const { client, seen } = siteFor(owners, [8, 7])
    await client.post('/update', { json: {} })
    assert.deepEqual([seen, findMany.mock.callCount()], [[[USERS[1], USERS[0]]], 1])
  })

  it('is an error if it names no record, until another is sent, and is never dropped', async () => {
    for (const [declared, value, sent] of [
      [user(), 9, 8],
      [field.list(user()), [7, 9], [8]],
    ] as const) {
      const { client } = siteFor(declared.optional(), value)
      const { errors } = (await client.post('/update', { json: {} })).json
      assert.deepEqual([errors[0].field, errors[0].code], ['value', 'notFound'])
      for (const next of [sent, null])
        assert.equal((await client.post('/update', { json: { value: next } })).status, 200)
    }
  })

  it('is no key if the records are strings themselves', async () => {
    const { client, seen } = siteFor(
      field.reference<string>({ find: () => assert.fail(), key: (name) => name.toLowerCase() }),
      'Ada',
    )
    await client.post('/update', { json: {} })
    assert.deepEqual(seen, ['Ada'])
  })
})

it('a loaded text or number that its field cannot hold stays as it is, and is named once', async (t) => {
  const { mock } = t.mock.method(process, 'emitWarning', () => undefined)
  const { client, seen } = siteFor(field.dateTime(), 1893553445)
  for (let times = 0; times < 2; times++) await client.post('/update', { json: {} })
  assert.deepEqual([seen, mock.callCount()], [[1893553445, 1893553445], 1])
  assert.match(String(mock.calls[0]!.arguments[0]), /"value" does not fit field.dateTime\(\).*seconds or milliseconds/)
})
