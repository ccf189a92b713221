import assert from 'node:assert/strict'
import { beforeEach, describe, it, mock } from 'node:test'
import { Command, field, MultiActionController, validator, type Call, type CommandType } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { formOf } from '../../views/site.js'
import { editing, outcomeOf } from '../site.js'
import { errorsOf, submit } from '../submit.js'

const warnings = mock.method(process, 'emitWarning', () => undefined).mock
const warned = () => warnings.calls.map((call) => String(call.arguments[0]))
beforeEach(() => warnings.resetCalls())

describe('a list of fields', () => {
  class Line extends Command({ sku: field.string().optional() }) {}
  class User extends Command({
    role: field.string().optional(),
    lines: field.list(field.object(Line)).optional(),
    stock: field.map(field.integer()).optional(),
    pay: field.union('type', { line: Line }).optional(),
    boss: field.object((): CommandType<User> => User).optional(),
  }) {}

  for (const pattern of ['rolle', 'Role', 'role ', 'role,lines', 'lines[*].skew', '*.skew', 'lines.*.sku', 'stock.*']) {
    it(`that has "${pattern}" is named once in the log`, async () => {
      for (const _ of [1, 2]) await submit(new User(), 'role=a', { disallowedFields: [pattern] })
      assert.equal(warned().length, 1)
      assert.ok(warned()[0]!.startsWith(`disallowedFields has "${pattern}", which matches no field of User.`))
    })
  }

  it('gets no warning for a pattern that can match', async () => {
    const patterns =
      'role * *.sku *role lines* lines.sku lines[*][sku] lines.0.sku stock[a.b] stock.a pay.type boss.boss.role boss.*'
    await submit(new User(), '', { allowedFields: patterns.split(' ') })
    assert.deepEqual(warned(), [])
    await submit(new User(), '', { allowedFields: ['rol'] })
    assert.match(warned()[0]!, /allowedFields has "rol".*Did you mean "role"/)
  })

  it('bars a place however either of them spells it', async () => {
    for (const disallowedFields of [
      ['lines.0.sku', 'stock.a'],
      ['lines[0].sku', 'stock[a]'],
    ]) {
      const result = await submit(new User(), 'lines.0.sku=a&lines[0][sku]=a&stock.a=1&stock[a]=1', {
        disallowedFields,
      })
      assert.deepEqual(result.valid(), new User())
    }
  })
})

it("logs a validator's error once, however it is worded, if a missing field keeps it from being thrown", async () => {
  class Stay extends Command({ rooms: field.integer() }) {}
  const settings = {} as { limits: { most: number }; check(): void }
  for (const rule of [() => settings.limits.most, () => settings.check()]) {
    const validators = [validator(Stay, rule)]
    warnings.resetCalls()
    for (const _ of [1, 2]) assert.deepEqual(errorsOf(await submit(new Stay(), '', {}, validators)), ['rooms:required'])
    assert.equal(warned().length, 1)
    assert.match(JSON.stringify(warnings.calls[0]!.arguments), /A validator of Stay threw.*guards\.spec/)
    await assert.rejects(submit(new Stay(), 'rooms=1', {}, validators), TypeError)
  }
})

it('keeps the stored value of a required secret that is left blank', async (t) => {
  const pin = field.string({ secret: true, keepIfBlank: true, maxLength: 4 })
  const type = Command({ pin, cards: field.rows(Command({ id: field.integer(), pin }), { key: 'id' }) })
  const saved: InstanceType<typeof type>[] = []
  const cards = [1, 2].map((id) => ({ id, pin: `hash ${id}` }))
  const client = await editing(t, type, () => ({ pin: 'a long hash', cards }), saved)
  const post = async (form: string) => outcomeOf(await client.post('/save', { form }))
  assert.deepEqual(await post('pin=&cards[0].id=2&cards[0].pin='), { cards: [{ id: 2 }] })
  await post('pin=1234')
  assert.deepEqual(
    saved.map((one) => [one.pin, one.cards[0]!.pin]),
    [
      ['a long hash', 'hash 2'],
      ['1234', 'hash 1'],
    ],
  )
  assert.deepEqual(await post('pin=12345'), ['pin:maxLength'])
  assert.deepEqual(outcomeOf(await client.post('/save', { json: { pin: null } })), ['pin:required'])
})

it('takes a blank for a required secret that the record keeps by another name, but not for a new row', async (t) => {
  const pin = field.string({ secret: true, keepIfBlank: true })
  const type = Command({
    pin,
    cards: field.rows(Command({ id: field.integer().optional(), name: field.string(), pin }), { key: 'id' }),
  })
  const saved: InstanceType<typeof type>[] = []
  const client = await editing(t, type, () => ({ pinHash: 'a', cards: [{ id: 1, name: 'a', pinHash: 'b' }] }), saved)
  const post = async (form: string) => outcomeOf(await client.post('/save', { form }))
  await post('pin=&cards[0].id=1&cards[0].pin=')
  assert.deepEqual([saved[0]!.pin, saved[0]!.cards[0]!.pin], [undefined, undefined])
  assert.deepEqual(await post('pin=&cards[0].name=new&cards[0].pin='), ['cards[0].pin:required'])
  assert.deepEqual(outcomeOf(await client.post('/save', { json: { pin: null } })), ['pin:required'])
  const without = await editing(t, type, () => ({ pin: null, cards: [] }))
  assert.deepEqual(outcomeOf(await without.post('/save', { form: 'pin=' })), ['pin:required'])
})

it('keeps a loaded key that names no record, where the request may not choose another', async (t) => {
  const user = field.reference({ find: (id) => (id === '7' ? { id: 7 } : undefined), key: ({ id }) => String(id) })
  const command = Command({ name: field.string(), owner: user, team: field.list(user) })
  class Records extends MultiActionController {
    static actions = { save: { command, load: 'find', allowedFields: ['name'] } }
    find() {
      return { owner: 9, team: [7, 9] }
    }
    save(call: Call<object>) {
      return { held: { ...call.command }, printed: call.command }
    }
  }
  const client = await serve(t, new Records().middleware())
  await client.post('/save', { form: 'name=a' })
  assert.deepEqual((await client.post('/save', { form: 'name=a&owner=7' })).json, {
    held: { name: 'a', owner: 9, team: [{ id: 7 }, 9] },
    printed: { name: 'a', owner: '9', team: ['7', '9'] },
  })
  assert.deepEqual(
    warned().map((text) => /"(\w+)" was not found/.exec(text)?.[1]),
    ['owner', 'team'],
  )
})

it("logs an editor's own bug once, and not its refusal of a text", async () => {
  const settings = {} as { limits: { most: number } }
  const parse = async (text: string) => {
    if (text === 'refused') throw new Error('No number')
    return text === 'url' ? new URL(text) : settings.limits.most
  }
  const type = Command({ size: field.of(Object, { parse, print: String }) })
  for (const [text, count] of [
    ['refused', 0],
    ['url', 0],
    ['1', 1],
    ['2', 1],
  ] as const) {
    assert.equal((await submit(new type(), `size=${text}`)).fieldError('size')?.code, 'typeMismatch')
    assert.equal(warned().length, count, text)
  }
})

it('gives each of two references its own record, though they share a method', async (t) => {
  class Table {
    readonly #name: string
    readonly columns = ['id']
    constructor(name: string) {
      this.#name = name
    }
    find(id: string) {
      return `${this.#name} ${id}`
    }
    choices() {
      return [this.#name]
    }
    key(record: string) {
      return record
    }
  }
  const type = Command({ user: field.reference(new Table('user')), team: field.reference(new Table('team')) })
  const result = await submit(new type(), 'user=1&team=1')
  assert.deepEqual({ ...result.valid() }, { user: 'user 1', team: 'team 1' })
  const form = await formOf(t, type, "{{ f.select('user') }}{{ f.select('team') }}")
  assert.match(await form.show(), /name="user".*>user<.*name="team".*>team</s)
})
