import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field, type CommandType, type Field, type Upload } from 'koa-multiaction'
import { errorsOf, submit } from '../../binding/submit.js'
import { BROWSER, folderOf, formOf, siteOf, tags, untouched } from '../site.js'

const USERS = [
  { id: 1, name: 'Ada <3' },
  { id: 2, name: 'Grace' },
  { id: 3, name: 'Left' },
]
const userOptions = {
  find: (key: string) => USERS.find(({ id }) => String(id) === key),
  key: ({ id }: (typeof USERS)[0]) => String(id),
  label: ({ name }: (typeof USERS)[0]) => name,
}
const user = field.reference({ ...userOptions, choices: async () => USERS.slice(0, 2) })
const names = (html: string) => tags(html, '(?:input|select|textarea)').map(({ name }) => name)

describe('an input', () => {
  const midnight = new Date('2030-12-01T00:00Z')
  const INPUTS: [Field<unknown>, unknown, string, object][] = [
    [field.day({ minimum: '1900-01-01' }), '1990-05-17', '', { type: 'date', value: '1990-05-17', min: '1900-01-01' }],
    [field.day({ pattern: 'd.M.yyyy' }), '1990-05-17', '', { type: 'text', value: '17.5.1990' }],
    [field.time(), '09:30', '', { type: 'time', value: '09:30' }],
    [field.time(), '09:30:15', '', { type: 'time', value: '09:30:15', step: '1' }],
    [field.month(), '2030-12', '', { type: 'month', value: '2030-12' }],
    [field.week(), '2030-W05', '', { type: 'week', value: '2030-W05' }],
    [field.dateTime(), midnight, '', { type: 'datetime-local', value: '2030-12-01T00:00' }],
    [field.date(), midnight, 'month', { type: 'month', value: '2030-12' }],
    [field.date(), new Date('2030-12-02Z'), 'week', { type: 'week', value: '2030-W49' }],
    [field.date(), new Date('2030-12-02Z'), 'month', { type: 'text', value: '2030-12-02' }],
    [field.date(), midnight, 'time', { type: 'text', value: '2030-12-01' }],
    [field.date({ pattern: 'yyyy-MM' }), midnight, 'month', { type: 'month', value: '2030-12' }],
    [field.day(), '2030-12-01', 'month', { type: 'text', value: '2030-12-01' }],
    [field.string(), 'red', 'color', { type: 'text', value: 'red' }],
    [field.reference(userOptions), USERS[1], '', { type: 'text', value: '2' }],
    [field.list(field.integer(), { separator: ';' }), [1, 2], '', { type: 'text', value: '1;2' }],
    [field.boolean({ mustBe: true }), true, '', { type: 'checkbox', value: 'true', checked: true }],
  ]
  for (const [x, value, asked, expected] of INPUTS) {
    it(`is ${JSON.stringify(expected)}${asked && ` for the type ${asked}`}, and binds back`, async (t) => {
      const type = Command({ x })
      const form = await formOf(t, type, `{{ f.input('x'${asked && `, type='${asked}'`}) }}`)
      const page = await form.show(new type({ x: value }))
      assert.deepEqual(tags(page, 'input').at(-1), { id: 'command-x', name: 'x', required: true, ...expected })
      await form.post(untouched(page))
      assert.deepEqual({ ...form.bound().valid() }, { x: value })
    })
  }

  it('is a text input if the field could not read what the type that was asked for sends', async (t) => {
    const type = Command({ a: field.date({ pattern: 'd.M.yyyy' }), b: field.number({ localized: true }) })
    const form = await formOf(t, type, "{{ f.input('a', type='date') }}{{ f.input('b', type='number') }}", {
      locales: ['de'],
    })
    assert.deepEqual(
      tags(await form.show(), 'input').map((input) => input.type),
      ['text', 'text'],
    )
  })

  it('does not insist on a secret that a blank would keep', async (t) => {
    const type = Command({ x: field.string({ secret: true, keepIfBlank: true }) })
    const form = await formOf(t, type, "{{ f.input('x') }}")
    assert.match(await form.show(), /required/)
    assert.doesNotMatch(await form.show(new type({ x: 'old' })), /required|old/)
  })
})

it('leaves a required question unanswered, and does not answer it with no', async (t) => {
  for (const helper of ['radios', 'select']) {
    const form = await formOf(t, Command({ x: field.boolean() }), `{{ f.${helper}('x') }}`)
    const page = await form.show()
    assert.match(page, / required/)
    const again = await form.post(helper === 'select' ? 'x=' : untouched(page))
    assert.deepEqual(errorsOf(form.bound()), ['x:required'])
    assert.doesNotMatch(again, /checked|selected/)
  }
})

it("offers a reference's choices, and the record that it holds", async (t) => {
  const type = Command({ owner: user, team: field.list(user) })
  const form = await formOf(t, type, "{{ f.select('owner') }}{{ f.checkboxes('team') }}")
  const page = await form.show(new type({ owner: USERS[2]!, team: [USERS[1]!] }))
  assert.match(
    page,
    /<option value="1">Ada &lt;3<\/option><option value="2">Grace<\/option><option value="3" selected>Left</,
  )
  assert.deepEqual(untouched(page), [
    ['_team', 'on'],
    ['team', '2'],
  ])
})

it('shows the errors that match a path with a star', async (t) => {
  const type = Command({ name: field.string(), lines: field.list(field.object(Command({ count: field.integer() }))) })
  const form = await formOf(
    t,
    type,
    "{{ f.errors('*') }}|{{ f.field('lines*').errors | length }}|{{ f.errors('other*') }}",
  )
  assert.equal(
    await form.post('lines[0].count=x'),
    '<span class="field-errors">Count must be a whole number<br>Name is required</span>|1|',
  )
})

describe('a group', () => {
  it('is a label, a control and the errors', async (t) => {
    const form = await formOf(
      t,
      Command({ age: field.integer() }),
      "{{ f.group('age', label='Years', class='narrow') }}",
    )
    assert.equal(
      await form.post('age=x'),
      '<div class="field"><label for="command-age">Years</label> <input type="text" id="command-age" name="age" value="x" ' +
        'required class="narrow" aria-invalid="true" aria-describedby="command-age--errors"> ' +
        '<span id="command-age--errors" class="field-errors">Age must be a whole number</span></div>\n',
    )
  })

  it('has the control that loses nothing', async (t) => {
    const type = Command({
      long: field.string({ maxLength: 900 }),
      lines: field.string(),
      size: field.enum(['S']),
      owner: user,
      tags: field.list(field.string()),
    })
    const page = await (await formOf(t, type, '{{ f.groups() }}')).show(new type({ lines: 'a\nb', tags: ['x'] }))
    assert.deepEqual(page.match(/(?<=<)(input|select|textarea)/g), [
      'textarea',
      'textarea',
      'select',
      'select',
      'input',
      'input',
    ])
  })

  it('leaves an optional boolean unset, and can still untick one', async (t) => {
    const type = Command({ a: field.boolean().optional(), b: field.boolean().optional() })
    const form = await formOf(t, type, '{{ f.groups() }}')
    assert.deepEqual(untouched(await form.show(new type({ a: null, b: true }))), [
      ['_b', 'on'],
      ['b', 'true'],
    ])
  })

  it('is left out by groups() if the binder would not bind it', async (t) => {
    const type = Command({
      name: field.string(),
      admin: field.boolean(),
      audit: field.object(Command({ by: field.string() })),
    })
    const views = folderOf(t, { 'edit.njk': '{{ form().groups() }}' })
    const initBinder = (_request: unknown, binder: { disallowedFields: readonly string[] }) =>
      void (binder.disallowedFields = ['admin', 'audit'])
    const client = await siteOf(t, { edit: () => ({ command: new type() }) }, { views, initBinder })
    const { text } = await client.get('/edit', BROWSER)
    assert.deepEqual([names(text), text.includes('fieldset')], [['name'], false])
  })

  it('follows a class that contains itself only as far as there are objects', async (t) => {
    class Node extends Command({
      name: field.string(),
      next: field.object((): CommandType<Node> => Node).optional(),
      children: field.rows((): CommandType<Node> => Node).default([]),
    }) {}
    const form = await formOf(t, Node, '{{ f.groups() }}')
    assert.deepEqual(names(await form.show()), ['name', 'next.name', '_children', 'children[0].name'])
    const loop = new Node({ name: 'a' })
    assert.deepEqual(names(await form.show(Object.assign(loop, { next: loop }))), [
      'name',
      '_children',
      'children[0].name',
    ])
  })

  it('binds back to the same command, with its blank rows and the other members of a union', async (t) => {
    const Line = Command({
      sku: field.string(),
      count: field.integer().default(1),
      gift: field.boolean().default(true),
    })
    const members = {
      a: Command({ name: field.string(), code: field.integer() }),
      b: Command({ name: field.day(), paid: field.boolean() }),
    }
    const type = Command({
      lines: field.rows(Line),
      how: field.union('by', members),
      stock: field.map(field.integer()),
      sizes: field.set(field.enum(['S', 'M'])),
    })
    const command = new type({
      lines: [{ sku: 'a', count: 2, gift: false }],
      how: { by: 'b', name: '2030-01-01', paid: true },
      stock: new Map([['north', 3]]),
      sizes: new Set(['M']),
    })
    const form = await formOf(t, type, '{{ f.groups() }}')
    await form.post(untouched(await form.show(command)))
    assert.deepEqual(JSON.parse(JSON.stringify(form.bound().valid())), JSON.parse(JSON.stringify(command)))
  })
})

it('gives the template of a new row, in which no key is filled in', async (t) => {
  const Line = Command({ id: field.string().default(() => 'made-up'), sku: field.string() })
  const form = await formOf(
    t,
    Command({ lines: field.rows(Line, { key: 'id' }), name: field.string() }),
    "{{ f.group('lines', spare=0) }}{{ f.newRow('lines') }}",
  )
  const [rows = '', template = ''] = (await form.post('lines[5].sku=a')).split('<template data-new-row="lines">')
  assert.deepEqual(untouched(rows), [
    ['_lines', 'on'],
    ['lines[0].id', ''],
    ['lines[0].sku', 'a'],
  ])
  assert.deepEqual(untouched(template), [
    ['lines[__index__].id', ''],
    ['lines[__index__].sku', ''],
  ])
  assert.match(template, /for="command-lines-__index__-sku"/)
})

describe('a file that the command holds', () => {
  const fileNamed = (name: string) => ({ name, type: 'text/plain', size: 1, moveTo() {} }) as unknown as Upload
  const Scan = Command({ note: field.string(), file: field.file() })
  const type = Command({ photo: field.file().optional(), scans: field.rows(Scan) })
  const held = () =>
    new type({
      photo: fileNamed('<me>.png'),
      scans: ['a', 'b'].map((note) => ({ note, file: fileNamed(`${note}.txt`) })),
    })

  it('is named, is not asked for again, and goes only if its box is ticked', async (t) => {
    const page = await (await formOf(t, type, "{{ f.file('photo') }}")).show(held())
    assert.match(
      page,
      /aria-describedby="command-photo--file"> <span id="command-photo--file" class="field-file">Current file: &lt;me&gt;.png/,
    )
    const { name, value } = tags(page, 'input').at(-1)!
    const after = async (sent: string) => (await submit(held(), sent)).valid().photo?.name
    assert.deepEqual(await Promise.all(['photo=&_photo=on', `${name}=${value}`].map(after)), ['<me>.png', undefined])
  })

  it('follows its row, though the row has no key', async (t) => {
    const page = await (await formOf(t, type, "{{ f.group('scans') }}")).show(held())
    const swapped = untouched(page).map(([name, value]) => [name.replace('[0]', '[9]'), value])
    const { scans } = (await submit(held(), String(new URLSearchParams(swapped)))).valid()
    assert.deepEqual(
      scans.map(({ note, file }) => `${note} ${file.name}`),
      ['b b.txt', 'a a.txt'],
    )
  })
})

describe('a list that is shown and saved', () => {
  it('has a box for each boolean', async (t) => {
    const type = Command({ days: field.list(field.boolean()) })
    const form = await formOf(t, type, '{{ f.groups() }}')
    await form.post(untouched(await form.show(new type({ days: [false, true, false] }))))
    assert.deepEqual({ ...form.bound().valid() }, { days: [false, true, false] })
  })

  it('keeps the line breaks in its values and between them', async (t) => {
    const type = Command({ notes: field.list(field.string()), ids: field.list(field.integer(), { separator: '\n' }) })
    const form = await formOf(t, type, '{{ f.groups() }}')
    const html = await form.show(new type({ notes: ['a', 'b\nc'], ids: [1, 2] }))
    const texts = [...html.matchAll(/<textarea[^>]*>([^<]*)/g)].map(([, text]) => text)
    assert.deepEqual(texts, ['a', 'b\nc', '1\n2'])
  })
})
