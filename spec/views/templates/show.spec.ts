import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field, MessageSource, type Field } from 'koa-multiaction'
import { rendered } from '../site.js'

const USERS = [1, 2].map((id) => ({ id, name: `<User ${id}>` }))
const users = {
  find: (key: string) => USERS.find(({ id }) => String(id) === key),
  key: ({ id }: (typeof USERS)[0]) => String(id),
  label: ({ name }: (typeof USERS)[0]) => name,
}
class Login extends Command({ name: field.string(), password: field.string({ secret: true }) }) {}
class Open extends Command({ code: field.string() }) {}
class Hidden extends Command({ code: field.string({ secret: true }) }) {}
class Money {
  constructor(readonly cents: number) {}
}
const money = field.of(Money, { parse: (text) => new Money(Number(text)), print: ({ cents }) => `${cents} ct` })

describe('mvc.show', () => {
  const messages = new MessageSource({ bundles: { de: { 'x.PAID': 'Bezahlt' } } })
  const german = { messages, locales: ['de'], timeZone: 'Europe/Berlin' }
  const CASES: [name: string, x: Field<unknown>, value: unknown, shown: string | RegExp, path?: string][] = [
    ['text', field.string(), '<b>', '&lt;b&gt;'],
    ['nothing', field.integer(), null, ''],
    ['a count as text', field.integer(), '1234', '1.234'],
    ['a number', field.number(), 1e-7, '0,0000001'],
    ['a bigint', field.bigint(), '9007199254740993', '9.007.199.254.740.993'],
    ['a decimal', field.decimal({ scale: 2 }), 1234.5, '1.234,50'],
    ['a boolean as 0', field.boolean(), 0, 'Nein'],
    ['enums as JSON', field.list(field.enum(['PAID', 'NEW'])), '["PAID","NEW"]', 'Bezahlt, NEW'],
    ['a former enum value', field.enum(['PAID']), 'OLD', 'OLD'],
    ['a day', field.day(), '1990-05-17', '17.05.1990'],
    ['a day in a pattern', field.day({ pattern: 'yyyy/MM/dd' }), '1990-05-17', '1990/05/17'],
    ['a date of another zone', field.date({ timeZone: 'Asia/Tokyo' }), new Date('1990-05-16T15:00Z'), '17.05.1990'],
    ["SQLite's timestamp", field.dateTime(), '2030-07-01 22:30:00', /^02\.07\.2030,? 00:30$/],
    ['a time', field.time(), '09:30', '09:30'],
    ['a month', field.month(), '2030-12', 'Dezember 2030'],
    ['a week', field.week(), '2030-W05', '2030-W05'],
    ['a URL', field.url(), 'https://example.com/', 'https://example.com/'],
    ['a locale', field.locale(), 'fr', 'Französisch'],
    ['JSON', field.json(), '{"a": [1]}', '{&quot;a&quot;:[1]}'],
    ['a file', field.file(), { name: 'a.png' }, 'a.png'],
    ['a class with an editor', money, new Money(5), '5 ct'],
    ['a map', field.map(field.number()), { a: 1.5, b: 2 }, 'a: 1,5; b: 2'],
    ['a record', field.reference(users), USERS[0], '&lt;User 1&gt;'],
    ['keys', field.list(field.reference(users)), [2, 9], '&lt;User 2&gt;, 9'],
    [
      'a key that is found later',
      field.reference({ ...users, find: async (key) => users.find(key) }),
      2,
      '&lt;User 2&gt;',
    ],
    ['no secret', field.string({ secret: true }), 'pw', ''],
    ['no secret in rows', field.rows(Login), '[{"name":"a","password":"pw"},{"name":"b"}]', 'a; b'],
    ['text for a list', field.list(field.string()), 'a,b', 'a,b'],
    ['a field of any row', field.rows(Login), 'a', 'a', 'x.name'],
    ["no member's secret", field.union('type', { open: Open, hidden: Hidden }), 'pw', '', 'x.code'],
  ]
  for (const [name, x, value, shown, path = 'x'] of CASES) {
    it(`prints ${name}`, async (t) => {
      const text = await rendered(t, '{{ mvc.show(Type, path, value) }}', { Type: Command({ x }), path, value }, german)
      if (shown instanceof RegExp) assert.match(text, shown)
      else assert.equal(text, shown)
    })
  }

  it('looks up the keys of a page together', async (t) => {
    const asked: string[][] = []
    const owner = field.reference({ ...users, findMany: async (keys) => (asked.push(keys), USERS) })
    const template = "{% for id in [1, 2, 1] %}{{ mvc.show('Pet', 'owner', id) }}{% endfor %}"
    assert.equal(await rendered(t, template, { Pet: Command({ owner }) }), '&lt;User 1&gt;&lt;User 2&gt;&lt;User 1&gt;')
    assert.deepEqual(asked, [['1', '2']])
  })

  it('finds a class by its name, and says what it cannot find', async (t) => {
    assert.equal(await rendered(t, "{{ mvc.show('Login', 'name', 'a') }}", { other: new Login() }), 'a')
    await assert.rejects(rendered(t, "{{ mvc.show('Nope', 'name', 'a') }}"), /no command class is known as "Nope"/)
    await assert.rejects(rendered(t, "{{ mvc.show('Login', 'nme', 'a') }}"), /Login has no field "nme"/)
  })
})
