import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, dateEditor, field, type Field } from 'koa-multiaction'
import { formOf, rendered, tags, untouched } from '../site.js'

const one = (x: Field<unknown, boolean>) => Command({ x })
const INPUT = "{{ f.input('x') }}"

describe('a new form has an empty input with the constraints of', () => {
  const cases: Record<string, [Field<unknown, boolean>, string]> = {
    'a string': [
      field.string({ minLength: 2, maxLength: 8, pattern: /[a-z-]+/ }),
      String.raw`type="text" value="" required minlength="2" maxlength="8" pattern="[a-z\-]+"`,
    ],
    'an optional email address': [field.string({ format: 'email' }).optional(), 'type="email" value=""'],
    'a secret': [field.string({ secret: true, minLength: 8 }), 'type="password" required minlength="8"'],
    'an integer': [
      field.integer({ minimum: 0, maximum: 9 }),
      'type="number" value="" required min="0" max="9" step="1"',
    ],
    'a number': [field.number().optional(), 'type="number" value="" step="any"'],
    'a bigint': [field.bigint().optional(), 'type="number" value="" step="1"'],
    'a decimal': [field.decimal({ scale: 2, minimum: 1 }).optional(), 'type="number" value="" min="1" step="0.01"'],
    'a minimum between steps': [
      field.integer({ minimum: 0.5 }).optional(),
      'type="number" value="" min="0.5" step="any"',
    ],
    'a localised number': [
      field.number({ localized: true, minimum: 0 }).optional(),
      'type="text" value="" inputmode="decimal"',
    ],
    'a date': [
      field.date({ minimum: '2020-01-01', maximum: new Date('2030-01-01T23:00Z'), timeZone: 'Asia/Tokyo' }),
      'type="date" value="" required min="2020-01-01" max="2030-01-02"',
    ],
    'a date with a pattern': [field.date({ pattern: 'd-MM-yyyy' }), 'type="text" value="" required'],
    'a URL': [field.url(), 'type="url" value="" required'],
    'a locale': [field.locale(), 'type="text" value="" required'],
    'a file': [field.file({ accept: ['image/*', '.pdf'] }), 'type="file" required accept="image/*,.pdf"'],
    'several files': [field.list(field.file({ accept: '.pdf' })).default([]), 'type="file" accept=".pdf" multiple'],
  }
  for (const [name, [type, attributes]] of Object.entries(cases)) {
    it(name, async (t) => {
      const html = await (await formOf(t, one(type), INPUT)).show()
      assert.equal(html.replace(' id="command-x" name="x"', ''), `<input ${attributes}>`)
    })
  }
})

it('prints a value by its editor, in the locale and zone of the request', async (t) => {
  const cases: [Field<unknown>, unknown, type: string, value: string][] = [
    [field.integer(), 0, 'number', '0'],
    [field.decimal({ localized: true }), '1234.50', 'text', '1.234,50'],
    [field.date({ pattern: 'd. MMMM yyyy' }), new Date('1990-01-19T23:00Z'), 'text', '20. Januar 1990'],
    [field.date(), new Date('1990-01-19T23:00Z'), 'date', '1990-01-20'],
    [field.date(), new Date('1990-01-19T23:30:15Z'), 'datetime-local', '1990-01-20T00:30:15'],
  ]
  for (const [type, x, ...expected] of cases) {
    const form = await formOf(t, one(type), INPUT, { locales: ['de'], timeZone: 'Europe/Berlin' })
    const html = await form.show(new (one(type))({ x }))
    assert.deepEqual([tags(html)[0]!['type'], tags(html)[0]!['value']], expected)
    await form.post(untouched(html))
    assert.deepEqual(form.bound().target, new (form.bound().target.constructor as ReturnType<typeof one>)({ x }))
  }
})

it('shows a rejected value as typed, in an input that can hold it and lets it be corrected', async (t) => {
  const cases: [Field<unknown>, typed: string, type: string][] = [
    [field.integer(), ' 12abc ', 'text'],
    [field.integer(), '1.5', 'text'],
    [field.integer({ maximum: 5 }), '007', 'number'],
    [field.decimal({ scale: 2 }), '1.234', 'text'],
    [field.date(), '2023-02-30', 'text'],
    [field.date({ minimum: '2020-01-01' }), '2019-01-01', 'date'],
    [field.string({ maxLength: 1, trim: true }), ' ab ', 'text'],
  ]
  for (const [definition, x, type] of cases) {
    const [input] = tags(await (await formOf(t, one(definition), INPUT)).post({ x }))
    assert.deepEqual([input!['value'], input!['type'], input!['aria-invalid']], [x, type, 'true'])
  }
})

it('gives a day a time when the template asks for one', async (t) => {
  const type = one(field.date({ minimum: '2020-01-01' }))
  const form = await formOf(t, type, "{{ f.input('x', type='datetime-local') }}")
  const { value, min } = tags(await form.show(new type({ x: new Date('2021-03-04') })))[0]!
  assert.deepEqual([value, min], ['2021-03-04T00:00', '2020-01-01T00:00'])
})

it('requires what the server would, and nothing inside an optional object', async (t) => {
  const inner = field.object(one(field.string()))
  const type = Command({ a: inner, b: inner.optional(), c: field.string().default('c'), d: field.string().optional() })
  const template = "{% for path in ['a.x', 'b.x', 'c', 'd'] %}{{ f.input(path) }}{% endfor %}"
  const form = await formOf(t, type, template, { initBinder: (_, binder) => void (binder.requiredFields = ['d']) })
  assert.deepEqual(
    tags(await form.show()).map(({ required }) => required),
    [true, undefined, undefined, true],
  )
})

it('asks again for a required file, since an upload does not outlive its request', async (t) => {
  const form = await formOf(t, Command({ x: field.file(), name: field.string() }), "{{ f.file('x') }}")
  const multipart = new FormData()
  multipart.append('x', new Blob(['text']), 'a.txt')
  assert.equal(
    await form.post(undefined, { multipart }),
    '<input type="file" id="command-x" name="x" required aria-describedby="command-x--file"> ' +
      '<span id="command-x--file" class="field-file">a.txt was not kept. Choose it again.</span>',
  )
})

it('never fills in a secret', async (t) => {
  const type = Command({ x: field.string({ secret: true, minLength: 9 }), plain: field.string() })
  const form = await formOf(
    t,
    type,
    `${INPUT} {{ f.input('x', { type: 'text' }) }} {{ f.hidden('x') }} {{ f.textarea('x') }} {{ f.select('x', []) }}
     {{ f.field('x') | dump }} {{ f.summary() }} {{ f.password('plain') }}`,
  )
  assert.doesNotMatch(await form.show(new type({ x: 'hunter2', plain: 'hunter2' })), /hunter2/)
  const again = await form.post({ x: 'hunter2', plain: 'hunter2' })
  assert.match(again, /at least 9/)
  assert.doesNotMatch(again, /hunter2/)
})

it('writes one input for each value of a list, so that the list comes back as it was', async (t) => {
  const type = one(field.list(field.string()))
  for (const helper of ['input', 'hidden']) {
    const form = await formOf(t, type, `{{ f.${helper}('x') }}`)
    const html = await form.show(new type({ x: ['a,b', 'c'] }))
    assert.ok(tags(html).filter(({ id }) => id).length <= 1)
    await form.post(untouched(html))
    assert.deepEqual({ ...form.bound().target }, { x: ['a,b', 'c'] })
  }
})

it('writes one input for a list that an editor reads as a whole', async (t) => {
  const type = one(field.list(field.string()))
  const words = { parse: (text: string) => text.split(' '), print: (list: string[]) => list.join(' ') }
  const form = await formOf(t, type, INPUT, { editors: [[Array, words]] })
  assert.deepEqual(untouched(await form.show(new type({ x: ['a', 'b'] }))), [['x', 'a b']])
})

it('keeps the line break that starts a textarea', async (t) => {
  const form = await formOf(t, one(field.string({ maxLength: 9 })), "{{ f.textarea('x', rows=2) }}")
  assert.equal(
    await form.post({ x: '\r\na\r\nb' }),
    '<textarea id="command-x" name="x" required maxlength="9" rows="2">\n\r\na\r\nb</textarea>',
  )
})

it("prints a bare command through initBinder, under any name and from a class's getter", async (t) => {
  const type = one(field.date())
  const fresh = () => new type({ x: new Date('1990-01-20') })
  class Page {
    own = fresh()
    get made() {
      return fresh()
    }
  }
  const template = "{{ form('own').field('x').value }} {{ form('made').input('x') }}"
  const html = await rendered(t, template, new Page(), {
    initBinder: async (_, binder) => binder.registerCustomEditor(Date, await Promise.resolve(dateEditor('d/M/yyyy'))),
  })
  assert.equal(html, '20/1/1990 <input type="text" id="made-x" name="x" value="20/1/1990" required>')
})
