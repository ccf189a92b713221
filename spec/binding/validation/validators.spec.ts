import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import { Command, field, validator, type Validator } from 'koa-multiaction'
import * as v from 'valibot'
import { z } from 'zod'
import { errorsOf, submit } from '../submit.js'

class Guest extends Command({ name: field.string() }) {}
class Stay extends Command({
  from: field.date({ pattern: 'd.M.y' }),
  to: field.date({ pattern: 'd.M.y' }),
  guests: field.list(field.object(Guest)).optional(),
  rooms: field.integer().optional(),
  price: field.number().optional(),
  email: field.string().optional(),
  pin: field.string({ secret: true }).optional(),
  scan: field.file().optional(),
}) {}

const DATES = 'from=9.1.2020&to=10.1.2020'
const check = (sent: string | object, ...validators: Validator[]) => submit(new Stay(), sent, {}, validators)

describe('a validator from a function', () => {
  const inOrder = validator(Stay, ({ from, to }, result) => {
    if (to.getTime() < from.getTime()) result.rejectValue('to', 'tooEarly', { message: 'Leave after you arrive' })
  })

  it('sees converted values, and its error shows the text as typed', async () => {
    assert.deepEqual(errorsOf(await check(DATES, inOrder)), [])
    const result = await check('from=10.1.2020&to=09.01.2020', inOrder)
    const { code, message, rejectedValue } = result.fieldError('to')!
    assert.deepEqual([code, message, rejectedValue], ['tooEarly', 'Leave after you arrive', new Date('2020-01-09')])
    assert.equal(result.fieldValue('to'), '09.01.2020')
  })

  it('is awaited in order, even after errors, if it supports the class or a superclass', async () => {
    class LongStay extends Stay.extend({}) {}
    const rejecting = (code: string) => validator(Stay, (_, result) => result.reject(code))
    const slow = validator(Stay, async (_, result) => result.reject(await setImmediate('slow')))
    const other = validator(Guest, (_, result) => result.reject('other'))
    const result = await submit(new LongStay(), 'from=x', {}, [rejecting('first'), slow, other, rejecting('last')])
    assert.deepEqual(
      result.globalErrors.map((error) => error.code),
      ['first', 'slow', 'last'],
    )
  })

  it('rejects the command as a whole by the empty path', async () => {
    const full = validator(Stay, (_, result) => result.rejectValue('', 'full', { args: [3], message: 'No room' }))
    const { fieldErrors, globalErrors } = await check(DATES, full)
    assert.deepEqual(fieldErrors, [])
    assert.deepEqual(globalErrors, [{ code: 'full', codes: ['full.command', 'full'], args: [3], message: 'No room' }])
  })

  it('may trip over a missing field that has its error already', async () => {
    assert.deepEqual(errorsOf(await check('from=x&to=1.1.2020', inOrder)), ['from:typeMismatch'])
    class Party extends Command({ names: field.list(field.string()) }) {}
    const looping = validator(Party, (party, result) => {
      for (const name of party.names) result.reject(name)
    })
    assert.deepEqual(errorsOf(await submit(new Party(), '', {}, [looping])), ['names:required'])
  })

  it('has its own mistakes thrown', async () => {
    const careless = validator(Stay, (stay) => stay.email!.trim())
    const rejecting = validator(Stay, (_, result) => result.rejectValue('to', 'tooLate'))
    await assert.rejects(check(DATES, careless), TypeError)
    await assert.rejects(check(DATES, rejecting, careless), TypeError)
    await assert.rejects(
      check(
        '',
        validator(Stay, () => Promise.reject(new Error('No database'))),
      ),
      /No database/,
    )
    await assert.rejects(
      check(
        '',
        validator(Stay, (_, result) => result.rejectValue('form', 'x')),
      ),
      /Did you mean "from"/,
    )
  })
})

const schemas = {
  'JSON Schema': {
    rules: {
      properties: {
        rooms: { type: 'integer', maximum: 3 },
        email: { type: 'string', format: 'email' },
        pin: { pattern: '^\\d+$' },
        from: { type: 'string', format: 'date-time' },
        guests: { items: { properties: { name: { minLength: 2 } } } },
      },
      required: ['from'],
    },
    codes: ['rooms:maximum', 'email:format', 'pin:pattern', 'guests[1].name:minLength'],
  },
  zod: {
    rules: z.object({
      rooms: z.number().max(3).optional(),
      email: z.email().optional(),
      pin: z.string().regex(/^\d+$/).optional(),
      from: z.date(),
      guests: z.array(z.object({ name: z.string().min(2) })).optional(),
    }),
    codes: ['rooms:too_big', 'email:invalid_format', 'pin:invalid_format', 'guests[1].name:too_small'],
  },
  valibot: {
    rules: v.object({
      rooms: v.optional(v.pipe(v.number(), v.maxValue(3))),
      email: v.optional(v.pipe(v.string(), v.email())),
      pin: v.optional(v.pipe(v.string(), v.regex(/^\d+$/))),
      from: v.date(),
      guests: v.optional(v.array(v.object({ name: v.pipe(v.string(), v.minLength(2)) }))),
    }),
    codes: ['rooms:max_value', 'email:email', 'pin:regex', 'guests[1].name:min_length'],
  },
}

for (const [name, { rules, codes }] of Object.entries(schemas)) {
  describe(`a validator from ${name}`, () => {
    const schema = validator(Stay, rules)

    it('passes converted values', async () => {
      assert.deepEqual(
        errorsOf(await check(`${DATES}&rooms=3&email=a@example.com&pin=1&guests[0].name=Al`, schema)),
        [],
      )
    })

    it('files each complaint under its path, and quotes no secret', async () => {
      const result = await check(`${DATES}&rooms=4&email=a&pin=hunter2&guests[0].name=Al&guests[1].name=B`, schema)
      assert.deepEqual(errorsOf(result), codes)
      assert.match(result.fieldError('rooms')!.message, /3/)
      assert.doesNotMatch(JSON.stringify(result.fieldErrors), /hunter2/)
    })

    it('takes a blank for a missing value, and leaves it in the command', async () => {
      const { rooms, email } = (await check(`${DATES}&rooms=&email=`, schema)).valid()
      assert.deepEqual([rooms, email], [null, ''])
    })

    it('adds nothing to a field that has an error', async () => {
      assert.deepEqual(errorsOf(await check('from=x&to=1.1.2020', schema)), ['from:typeMismatch'])
    })
  })
}

it('takes rules across fields from a Standard Schema, async ones too', async () => {
  const rules = z
    .object({ from: z.date(), to: z.date() })
    .refine(({ from, to }) => from > to, { path: ['to'], message: "Isn't {0} before" })
    .refine(() => setImmediate(false), 'Fully booked')
  const { fieldErrors, globalErrors } = await check(DATES, validator(Stay, rules))
  assert.deepEqual([fieldErrors[0]!.field, fieldErrors[0]!.message], ['to', "Isn't {0} before"])
  assert.deepEqual(
    globalErrors.map((error) => error.message),
    ['Fully booked'],
  )
})

describe('a JSON Schema', () => {
  it('can make one field depend on another', async () => {
    const schema = validator(Stay, { dependencies: { rooms: ['email'] } })
    assert.equal((await check(`${DATES}&rooms=1&email=`, schema)).fieldError('email')!.message, 'Email is required')
  })

  for (const draft of ['2019-09', '2020-12']) {
    it(`may be of the draft ${draft}`, async () => {
      const $schema = `https://json-schema.org/draft/${draft}/schema`
      const schema = validator(Stay, { $schema, dependentRequired: { rooms: ['email'] } })
      assert.deepEqual(errorsOf(await check(`${DATES}&rooms=1`, schema)), ['email:required'])
    })
  }

  it('finds that 19.99 is a multiple of 0.01', async () => {
    const schema = validator(Stay, { properties: { price: { multipleOf: 0.01 } } })
    assert.deepEqual(errorsOf(await check(`${DATES}&price=19.99`, schema)), [])
    assert.deepEqual(errorsOf(await check(`${DATES}&price=19.999`, schema)), ['price:multipleOf'])
  })

  it('sees an upload as its name, type and size', async () => {
    const schema = validator(Stay, {
      required: ['scan'],
      properties: { scan: { properties: { size: { minimum: 1 } } } },
    })
    const sent = (size: number) => ({
      from: '1.1.2020',
      to: '2.1.2020',
      scan: { name: 'a', type: 'a/b', size, moveTo() {} },
    })
    assert.deepEqual(errorsOf(await check(sent(1), schema)), [])
    assert.deepEqual(errorsOf(await check(sent(0), schema)), ['scan:minimum'])
  })

  it('stops the start if it is not valid', () => {
    for (const rules of [{ requierd: [] }, { $async: true }, undefined]) {
      assert.throws(() => validator(Stay, rules as never), { name: 'ConfigurationError', message: /^validator\(\)/ })
    }
  })
})
