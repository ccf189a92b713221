import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, DataBinder, field, type Field } from 'koa-multiaction'
import { errorsOf, shown, submit, submitTo } from './submit.js'

const MISMATCH = Symbol('typeMismatch')
const day = (text: string) => new Date(text)

type Case = [sent: string | object, expected: unknown, locale?: string]

const types: [name: string, Field<unknown, boolean>, Case[]][] = [
  [
    'string',
    field.string(),
    [
      ['x=+a+', ' a '],
      [{ x: 12 }, '12'],
      [{ x: { a: 1 } }, MISMATCH],
      [{ x: ['a'] }, MISMATCH],
    ],
  ],
  [
    'trimmed string',
    field.string({ trim: true }),
    [
      ['x=+a+', 'a'],
      [{ x: ' a ' }, 'a'],
    ],
  ],
  [
    'boolean',
    field.boolean(),
    [
      ['x=false', false],
      [{ x: 'false' }, false],
      [{ x: 1 }, true],
      [{ x: 2 }, MISMATCH],
    ],
  ],
  [
    'enum of numbers',
    field.enum([1, 2]),
    [
      ['x=2', 2],
      [{ x: 2 }, 2],
      [{ x: 3 }, MISMATCH],
      ['x=toString', MISMATCH],
    ],
  ],
  [
    'integer',
    field.integer(),
    [
      ['x=abc', MISMATCH],
      ['x=NaN', MISMATCH],
      ['x=-0', 0],
      ['x=9007199254740991', 9007199254740991],
      ['x=9007199254740993', MISMATCH],
      ['x=0x20000000000001', MISMATCH],
      [{ x: '41' }, 41],
      [{ x: [41] }, MISMATCH],
      [{ x: 41.5 }, MISMATCH],
      [{ x: true }, MISMATCH],
      [{ x: 2 ** 53 }, MISMATCH],
    ],
  ],
  [
    'localised integer',
    field.integer({ localized: true }),
    [
      ['x=1.234', 1234, 'de'],
      ['x=1.234', MISMATCH, 'en'],
      ['x=9,007,199,254,740,993', MISMATCH],
    ],
  ],
  [
    'number',
    field.number(),
    [
      ['x=4,0', MISMATCH],
      ['x=Infinity', MISMATCH],
      ['x=1e999', MISMATCH],
      ['x=1e-999', MISMATCH],
      ['x=0.0e5', 0],
      [{ x: NaN }, MISMATCH],
      ['x=9007199254740993', MISMATCH],
      ['x=9007199254740994', 9007199254740994],
      ['x=123456789012345680000', 1.2345678901234568e20],
    ],
  ],
  [
    'localised number',
    field.number({ localized: true }),
    [
      ['x=4,0', MISMATCH],
      ['x=1.234,50', 1234.5, 'de'],
      ['x=1.5', MISMATCH, 'de'],
      ['x=1+2+3', MISMATCH, 'fr'],
      [{ x: 1.234 }, 1.234, 'de'],
      [{ x: '1.234' }, MISMATCH, 'de'],
      [{ x: '1,234' }, MISMATCH],
      [{ x: '1.234,5' }, 1234.5, 'de'],
    ],
  ],
  [
    'bigint',
    field.bigint(),
    [
      ['x=9007199254740993', 9007199254740993n],
      [{ x: 12 }, 12n],
      [{ x: 2 ** 60 }, MISMATCH],
      ['x=1.0', MISMATCH],
      [`x=${'9'.repeat(1001)}`, MISMATCH],
    ],
  ],
  [
    'decimal',
    field.decimal({ scale: 2 }),
    [
      ['x=19.99', '19.99'],
      [{ x: 19.99 }, '19.99'],
      ['x=%2B.50', '0.50'],
      ['x=1e2', '100'],
      ['x=-0.00', '0.00'],
      ['x=12345678901234567890.12', '12345678901234567890.12'],
      ['x=1,5', MISMATCH],
      ['x=.', MISMATCH],
    ],
  ],
  [
    'localised decimal',
    field.decimal({ localized: true }),
    [
      ['x=1.234,50', '1234.50', 'de'],
      [{ x: '1.234' }, MISMATCH, 'de'],
      [{ x: '1.234' }, '1.234'],
      [{ x: '1,500' }, MISMATCH, 'de'],
      [{ x: '1.23' }, '1.23', 'de'],
      [{ x: '1.500,00' }, '1500.00', 'de'],
      ['x=1.500', '1500', 'de'],
    ],
  ],
  [
    'URL',
    field.url(),
    [
      ['x=+HTTP://Example.com+', new URL('http://example.com/')],
      ['x=javascript:alert(1)', MISMATCH],
      ['x=file:///etc/hosts', MISMATCH],
      ['x=http:example.com', MISMATCH],
      ['x=http://a%0Ab', MISMATCH],
    ],
  ],
  [
    'locale',
    field.locale(),
    [
      ['x=de_ch', new Intl.Locale('de-CH')],
      ['x=no+such', MISMATCH],
    ],
  ],
  [
    'ISO date',
    field.date(),
    [
      ['x=1990-01-20', day('1990-01-20')],
      ['x=1990-01-20T08:30', day('1990-01-20T08:30Z')],
      [{ x: '1990-01-20T08:30:00+02:00' }, day('1990-01-20T06:30Z')],
      [{ x: day('1990-01-20') }, day('1990-01-20')],
      [{ x: '1990-01-20+02:00' }, day('1990-01-19T22:00Z')],
      ['x=1990-02-30', MISMATCH],
      ['x=20/01/1990', MISMATCH],
      [{ x: 1990 }, MISMATCH],
      [{ x: day('never') }, MISMATCH],
    ],
  ],
  [
    'day',
    field.day(),
    [
      ...['Z', '-05:00', 'T00:00', 'T00:00:00', ' 00:00:00.0', 'T00:00:00.0000000+14:00', 'T00:00:00.000+0000']
        .concat('T00:00+02:00[Europe/Berlin]')
        .map((end): Case => [{ x: `1990-05-17${end}` }, '1990-05-17']),
      ...['T22:00:00Z', 'T00:00:01', 'T00:00:00.001', 'T', '-05', 'ZZ'].map((end): Case => [
        { x: `1990-05-17${end}` },
        MISMATCH,
      ]),
      [{ x: '1990-02-30Z' }, MISMATCH],
    ],
  ],
  ['month', field.month(), [[{ x: '1990-05Z' }, '1990-05']]],
  ['date in a zone', field.date({ timeZone: 'Asia/Tokyo' }), [['x=1990-01-20', day('1990-01-19T15:00Z')]]],
  [
    'date with a pattern',
    field.date({ pattern: 'MMM d, YYYY' }),
    [
      ['x=Jan+20,+1990', day('1990-01-20')],
      ['x=Okt.+3,+1990', day('1990-10-03'), 'de'],
      ['x=Jan+20,+90', MISMATCH],
      ['x=1990-01-20', MISMATCH],
      [{ x: '1990-01-20' }, day('1990-01-20')],
      [{ x: 'Jan 20, 1990' }, day('1990-01-20')],
    ],
  ],
  [
    'file',
    field.file(),
    [
      ['x=photo.png', MISMATCH],
      [{ x: { name: 'a', size: 1, moveTo: 'b' } }, MISMATCH],
    ],
  ],
  [
    'list',
    field.list(field.string()),
    [
      ['x=a', ['a']],
      ['x=a%2Cb', ['a,b']],
      ['x[]=a&x[]=b', ['a', 'b']],
      [{ x: 'a' }, ['a']],
      [{ x: [] }, []],
      [{ x: { 0: 'a' } }, MISMATCH],
    ],
  ],
  [
    'set',
    field.set(field.integer()),
    [
      ['x=2&x=1&x=02', new Set([2, 1])],
      ['x[0]=1&x[2]=3', new Set([1, 3])],
      [{ x: [1, 1] }, new Set([1])],
    ],
  ],
  [
    'map',
    field.map(field.integer()),
    [
      ['x[52]=1', new Map([['52', 1]])],
      [{ x: { 'a.b': 1 } }, new Map([['a.b', 1]])],
      [{ x: [1] }, MISMATCH],
    ],
  ],
]

for (const [name, type, cases] of types) {
  describe(`a field of type ${name}`, () => {
    for (const [sent, expected, locale = 'en'] of cases) {
      it(`${expected === MISMATCH ? 'refuses' : 'takes'} ${shown(sent)} in ${locale}`, async () => {
        const result = await submitTo(type, sent, { locale })
        assert.deepEqual(errorsOf(result), expected === MISMATCH ? ['x:typeMismatch'] : [])
        assert.deepEqual(result.target.x, expected === MISMATCH ? undefined : expected)
        if (expected instanceof Intl.Locale) assert.equal(String(result.target.x), String(expected))
      })
    }
  })
}

describe('binding onto an existing command', () => {
  class Person extends Command({ name: field.string(), age: field.integer(), born: field.date().optional() }) {}
  const stored = () => new Person({ name: 'Ada', age: 36, born: day('1815-12-10') })

  it('tells a date left empty from one blanked and one not sent', async () => {
    assert.equal((await submit(new Person(), 'name=Ada&age=1&born=')).valid().born, null)
    assert.equal((await submit(stored(), 'born=')).valid().born, null)
    assert.equal((await submit(stored(), { born: null })).valid().born, null)
    assert.deepEqual((await submit(stored(), 'name=Grace')).valid().born, day('1815-12-10'))
  })

  it('keeps the old value of a bad field, and gives both fields back as typed', async () => {
    const person = stored()
    const result = await submit(person, 'name=+Grace&age=+4o')
    assert.equal(result.target, person)
    assert.deepEqual([person.name, person.age], [' Grace', 36])
    assert.deepEqual([result.fieldValue('name'), result.fieldValue('age')], [' Grace', ' 4o'])
  })
})

it('prints a day as the same day in every server time zone', async (t) => {
  const zone = process.env.TZ
  t.after(() => (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)))
  for (process.env.TZ of ['Pacific/Kiritimati', 'Pacific/Pago_Pago']) {
    assert.notEqual(new Date().getTimezoneOffset(), 0)
    assert.equal((await submitTo(field.date(), 'x=1990-01-20')).fieldValue('x'), '1990-01-20')
    assert.equal((await submitTo(field.date({ pattern: 'd.M.y' }), 'x=20.01.1990')).fieldValue('x'), '20.1.1990')
  }
})

it('says what it can bind', () => {
  const binder = new DataBinder(new (Command({}))())
  for (const values of ['a=1', null, undefined]) {
    assert.throws(() => binder.bind(values as never), /bind\(\) takes URLSearchParams, a plain object or a request/)
  }
  assert.throws(() => binder.bind([]), { status: 400, code: 'malformedBody' })
  assert.throws(() => new DataBinder({}), /Object is not a command/)
})
