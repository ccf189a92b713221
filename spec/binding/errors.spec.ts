import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { inspect } from 'node:util'
import { BindingError, Command, field, type BindingErrorProcessor, type Field } from 'koa-multiaction'
import { errorsOf, shown, submit, submitTo } from './submit.js'

class Line extends Command({ count: field.integer(), notes: field.map(field.integer()).optional() }) {}
class Order extends Command({ lines: field.list(field.object(Line)).default([]), name: field.string().optional() }) {}

describe('message codes', () => {
  const codesOf = async (sent: string, options = {}) =>
    (await submit(new Order(), sent, { objectName: 'order', ...options })).fieldErrors[0]!.codes

  it('run from the exact path to the type and the bare code', async () => {
    const qualifiers =
      'order.lines[0].count order.lines.count lines[0].count lines.count count integer int java.lang.Integer long java.lang.Long'
    assert.deepEqual(await codesOf('lines[0].count='), [
      ...qualifiers.split(' ').map((one) => `required.${one}`),
      'required',
    ])
  })

  it('do not take a dot in a key for a step', async () => {
    assert.deepEqual((await codesOf('lines[0].notes[a.b]=x')).slice(3, 9), [
      'typeMismatch.lines[0].notes[a.b]',
      'typeMismatch.lines[0].notes',
      'typeMismatch.lines.notes',
      'typeMismatch.notes[a.b]',
      'typeMismatch.notes',
      'typeMismatch.integer',
    ])
  })

  it("have our name for the type, then Java's", async () => {
    const types: [Field<unknown>, ...string[]][] = [
      [field.date(), 'date', 'java.util.Date'],
      [field.boolean(), 'boolean', 'java.lang.Boolean'],
      [field.decimal(), 'decimal', 'java.math.BigDecimal'],
      [field.number(), 'number', 'double', 'java.lang.Double', 'float', 'java.lang.Float'],
      [field.object(Line), 'Line'],
    ]
    for (const [type, ...names] of types) {
      const { codes } = (await submitTo(type, 'x=?')).fieldError('x')!
      assert.deepEqual(
        codes.slice(2, -1),
        names.map((name) => `typeMismatch.${name}`),
      )
    }
  })

  it('name the command for an error on the whole', async () => {
    const result = await submit(new Order(), '', { objectName: 'order' })
    result.reject('closed', { args: [5], message: "It's closed for {0} days" })
    assert.deepEqual(result.globalErrors, [
      { code: 'closed', codes: ['closed.order', 'closed'], args: [5], message: "It's closed for 5 days" },
    ])
  })

  it('come from messageCodesResolver', async () => {
    const postfix = await codesOf('lines=a', { messageCodesResolver: { prefix: 'v.', format: 'postfix' } })
    assert.deepEqual([postfix[0], postfix.at(-1)], ['v.order.lines.typeMismatch', 'v.typeMismatch'])
    const messageCodesResolver = (...parts: unknown[]) => [parts.join('/')]
    assert.deepEqual(await codesOf('lines=a', { messageCodesResolver }), [
      'typeMismatch/order/lines/list,java.util.List',
    ])
  })
})

it('lets bindingErrorProcessor make the errors of binding', async () => {
  const bindingErrorProcessor: BindingErrorProcessor = {
    processMissingFieldError: (path, result) => result.rejectValue(path, 'absent'),
    processPropertyAccessException: (failure, result) =>
      result.rejectValue(failure.field, `not ${String(failure.rejectedValue)}`),
  }
  const result = await submit(new Order(), 'lines[0].count=many', { requiredFields: ['name'], bindingErrorProcessor })
  assert.deepEqual(errorsOf(result), ['lines[0].count:not many', 'name:absent'])
  assert.equal(result.fieldValue('lines[0].count'), 'many')
})

describe('a result', () => {
  it('gives the command if it is valid, and otherwise throws itself in a BindingError', async () => {
    const order = new Order()
    assert.equal((await submit(order, 'name=Ada')).valid(), order)
    const result = await submit(order, 'lines=a')
    assert.throws(
      () => result.valid(),
      (error) => error instanceof BindingError && error.status === 422 && error.result === result,
    )
  })

  it('has a model with the command and itself', async () => {
    const result = await submit(new Order(), '', { objectName: 'order' })
    assert.deepEqual(Object.values(result.model), [result.target, result])
    assert.equal(JSON.stringify(result.model), '{"order":{"lines":[]}}')
  })

  it('takes a path in any spelling, and offers the nearest to a wrong one', async () => {
    const result = await submit(new Order(), 'lines[0].count=many')
    assert.equal(result.fieldError('lines[0][count]')!.rejectedValue, 'many')
    assert.deepEqual([result.fieldError('name'), result.fieldValue('lines[4].count')], [undefined, ''])
    assert.throws(() => result.fieldValue('lines[0].cuont'), /Order has no field .* Did you mean "lines\[0\]\.count"/)
  })
})

describe('a secret is never printed', () => {
  const password = field.string({ secret: true, maxLength: 3 })
  const login = field.object(Command({ password }))
  const cases: [Field<unknown, boolean>, string | object][] = [
    [password, 'x=hunter2'],
    [password, { x: ['hunter2'] }],
    [field.list(password), 'x=hunter2'],
    [field.list(password), { x: { a: 'hunter2' } }],
    [field.map(password), 'x=hunter2'],
    [login, 'x.password=hunter2'],
    [login, { x: [{ password: 'hunter2' }] }],
    [field.list(login), { x: { password: 'hunter2' } }],
    [field.list(login, { maxItems: 0 }), 'x[0].password=hunter2'],
  ]
  for (const [index, [type, sent]] of cases.entries()) {
    it(`case ${index + 1}: ${shown(sent)}`, async () => {
      const result = await submitTo(type, sent)
      assert.ok(result.hasErrors)
      const values = ['x', ...result.fieldErrors.map((error) => error.field)].map((path) => result.fieldValue(path))
      const printed = [result.fieldErrors, values, new BindingError(result)]
      assert.doesNotMatch(JSON.stringify([printed, result.model]) + inspect(printed, { depth: 9 }), /hunter2/)

      const failures: unknown[] = []
      await submitTo(type, sent, {
        bindingErrorProcessor: { processPropertyAccessException: (one) => failures.push(one) },
      })
      assert.doesNotMatch(JSON.stringify(failures), /hunter2/)
    })
  }
})
