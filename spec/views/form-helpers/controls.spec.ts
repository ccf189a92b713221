import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field, MessageSource } from 'koa-multiaction'
import { errorsOf } from '../../binding/submit.js'
import { formOf, tags, untouched } from '../site.js'

describe('a name that two members of a union declare', () => {
  const members = { text: Command({ value: field.string().optional() }), file: Command({ value: field.file() }) }
  const sent = (type: string, text: string, file?: string) => {
    const multipart = new FormData()
    multipart.append('x.type', type)
    multipart.append('x.value', text)
    multipart.append('x.value', new Blob(file ? ['bytes'] : []), file ?? '')
    return { multipart }
  }

  for (const order of [members, { file: members.file, text: members.text }]) {
    it(`has a control for a text and one for a file, if ${Object.keys(order)[0]} comes first`, async (t) => {
      const form = await formOf(t, Command({ x: field.union('type', order) }), '{{ f.groups() }}')
      const inputs = (html: string) => tags(html, 'input').filter(({ name }) => name === 'x.value')
      const value = () => (form.bound().valid() as { x: { value: unknown } }).x.value
      const shown = inputs(await form.show())
      assert.deepEqual(
        shown.map(({ type }) => type),
        Object.keys(order),
      )
      assert.notEqual(shown[0]!.id, shown[1]!.id)

      await form.post(undefined, sent('text', 'hello', 'a.txt'))
      assert.equal(value(), 'hello')
      await form.post(undefined, sent('text', ''))
      assert.equal(value(), '')
      const page = await form.post(undefined, sent('file', 'hello', 'a.txt'))
      assert.equal((value() as { name: string }).name, 'a.txt')
      assert.equal(inputs(page).find(({ type }) => type === 'text')!.value, '')
      await form.post(undefined, sent('file', 'hello'))
      assert.deepEqual(errorsOf(form.bound()), ['x.value:required'])
    })
  }

  it('has the fields of both, if they are objects of two classes', async (t) => {
    const holding = (fields: Parameters<typeof Command>[0]) => Command({ to: field.object(Command(fields)) })
    const x = field.union('type', {
      post: holding({ name: field.string(), city: field.string() }),
      mail: holding({ name: field.string(), address: field.string() }),
    })
    const page = await (await formOf(t, Command({ x }), '{{ f.groups() }}')).show()
    assert.deepEqual(
      untouched(page).map(([name]) => name),
      ['x.to.name', 'x.to.city', 'x.to.address'],
    )
  })
})

it('takes __index__ for the index of a new row, in every helper', async (t) => {
  const Line = Command({ id: field.string(), gift: field.boolean() })
  const type = Command({ lines: field.rows(Line, { key: 'id' }), notes: field.list(field.string()) })
  const calls = [
    "hidden('lines[__index__].id')",
    "group('lines[__index__].gift')",
    "label('notes[__index__]')",
    "input('notes[__index__]')",
    "errors('notes[__index__]')",
    "field('lines[__index__].id').id",
  ]
  const page = await (await formOf(t, type, calls.map((call) => `{{ f.${call} }}`).join(''))).show()
  assert.deepEqual(
    tags(page, 'input').map(({ name }) => name),
    ['lines[__index__].id', '_lines[__index__].gift', 'lines[__index__].gift', 'notes[__index__]'],
  )
  assert.match(page, /<label for="command-notes-__index__">.*command-lines-__index__-id$/s)
})

describe("the summary's link", () => {
  const type = Command({
    size: field.enum(['S', 'M']),
    tags: field.list(field.enum(['a', 'b']), { minItems: 1 }),
    lines: field.rows(Command({ sku: field.string() }), { minItems: 1 }),
  })
  const TARGETS: [string, string, object][] = [
    ['size', "radios('size')", { type: 'radio', value: 'S' }],
    ['tags', "checkboxes('tags')", { type: 'checkbox', value: 'a' }],
    ['size', "input('size', type='radio', value='S')", { type: 'radio', value: 'S' }],
    ['lines', "group('lines')", { name: 'lines[0].sku' }],
  ]
  for (const [name, call, expected] of TARGETS) {
    it(`leads to something that takes the focus in ${call}`, async (t) => {
      const page = await (await formOf(t, type, `{{ f.summary() }}{{ f.${call} }}`)).post('_tags=on&_lines=on')
      const { href } = tags(page, 'a').find(({ href }) => String(href).startsWith(`#command-${name}`))!
      const targets = tags(page).filter(({ id }) => `#${id}` === href)
      assert.deepEqual(targets, [{ ...targets[0], ...expected }])
    })
  }
})

it('labels a row or an entry that a message names on its own', async (t) => {
  const type = Command({ lines: field.list(field.object(Command({ size: field.enum(['S']) }))) })
  const bundles = { '': { size: 'Size', 'lines[1].size': 'Second', 'size.S': 'Small', 'lines[2].size.S': 'Tiny' } }
  const template = "{% for i in [0, 1, 2, 3] %}{{ f.group('lines[' + i + '].size') | striptags }};{% endfor %}"
  const form = await formOf(t, type, template, { messages: new MessageSource({ bundles }) })
  assert.equal(await form.show(), 'Size Small;Second Small;Size Tiny;Size Small;')
})
