import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, Dispatcher, field, MessageSource, SimpleFormController } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { BROWSER, folderOf, formOf, tags, untouched } from '../site.js'

class Part extends Command({ name: field.string(), size: field.integer() }) {}
class Line extends Command({
  id: field.integer().optional(),
  sku: field.string(),
  quantity: field.integer(),
  parts: field.rows(Part).optional(),
}) {}
class Order extends Command({ name: field.string(), lines: field.rows(Line, { key: 'id' }).optional() }) {}

const table = (options = '') => `{{ f.summary() }}{{ f.input('name') }}{% for row in f.rows('lines'${options}) %}
  {{ row.start() }}{{ row.number }}{{ row.state() }}{{ row.errors() }}{{ row.input('sku') }}{{ row.input('quantity') }}
  {{ row.errors('quantity') }}{{ row.remove() }}
  {% for part in row.rows('parts') %}{{ part.state() }}{{ part.input('name') }}{{ part.input('size') }}{% endfor %}
  {{ row.end() }}{% endfor %}`
const stored = () => ({ name: 'n', lines: [7, 8].map((id) => ({ id, sku: `S${id}`, quantity: id })) })
const messages = (html: string) => [...html.matchAll(/<li>(?:<a[^>]*>)?([^<]*)/g)].map(([, text]) => text)
const named = (html: string, name: string) => tags(html, 'input').find((input) => input.name === name)
const edited = (html: string, changes: Record<string, string>) => [
  ...untouched(html).filter(([name]) => !(name in changes)),
  ...Object.entries(changes),
]

/** Edits the stored order, and keeps what was saved. */
async function editing(t: Parameters<typeof folderOf>[0], options?: string) {
  const views = folderOf(t, { 'edit.njk': `{% set f = form() %}${table(options)}` })
  const saved: Order[] = []
  const controller = new SimpleFormController({ commandClass: Order, formView: 'edit' })
  controller.formBackingObject = () => new Order(stored())
  controller.onSubmit = (_request, response, order) => {
    saved.push(order)
    response.body = 'Saved'
  }
  const client = await serve(t, new Dispatcher({ views }).map('/edit', controller).middleware())
  const send = async (html: string, changes: Record<string, string>) =>
    (await client.post('/edit', { form: edited(html, changes), headers: BROWSER })).text
  const lines = () => saved.at(-1)!.lines?.map(({ id, sku, parts }) => [id, sku, parts?.length ?? 0])
  return { page: (await client.get('/edit', BROWSER)).text, send, lines }
}

describe("a table of one's own", () => {
  it('names the row in each control, and has a blank row without a box', async (t) => {
    const { page } = await editing(t)
    const names = ['lines[1].sku', '_lines[1]', 'lines[2].quantity', 'lines[0].parts[0].size', '_lines[2]']
    assert.deepEqual(
      names.map((name) => named(page, name)?.['aria-label']),
      ['Line 2: Sku', 'Line 2: Remove', 'Line 3: Quantity', 'Line 1: Part 1: Size', undefined],
    )
  })

  it('keeps, removes and adds rows, also nested ones', async (t) => {
    const { page, send, lines } = await editing(t)
    const part = { 'lines[1].parts[0].name': 'p', 'lines[1].parts[0].size': '1' }
    const remove = { '_lines[0]': named(page, '_lines[0]')!.value as string }
    await send(page, { ...remove, ...part, 'lines[2].sku': 'new', 'lines[2].quantity': '1' })
    assert.deepEqual(lines(), [
      [8, 'S8', 1],
      [undefined, 'new', 0],
    ])
  })

  it('shows rejected text in the row that has moved up', async (t) => {
    const { page, send } = await editing(t)
    const again = await send(page, {
      '_lines[0]': named(page, '_lines[0]')!.value as string,
      'lines[1].quantity': '<x',
    })
    assert.deepEqual([named(again, 'lines[0].id')!.value, named(again, 'lines[0].quantity')!.value], ['8', '<x'])
    assert.match(messages(again)[0]!, /^Line 1: Quantity must be/)
  })

  for (const options of ['', ', spare=0']) {
    it(`keeps an emptied list empty while another error is corrected${options}`, async (t) => {
      const { page, send, lines } = await editing(t, options)
      const remove = named(page, '_lines[0]')!.value as string
      await send(await send(page, { name: '', '_lines[0]': remove, '_lines[1]': remove }), { name: 'n' })
      assert.deepEqual(lines() ?? [], [])
    })
  }

  it('writes the template of a new row', async (t) => {
    const { page } = await editing(t, ', template=true')
    const [template] = /<template data-new-row="lines">.*<\/template>/s.exec(page)!
    assert.equal(named(template, 'lines[__index__].sku')!.id, 'command-lines-__index__-sku')
    assert.ok(named(template, 'lines[__index__].parts[0].name'))
    assert.doesNotMatch(page, /987/)
  })

  it('refuses a field that has no rows', async (t) => {
    await assert.rejects((await formOf(t, Order, "{{ f.rows('name') }}")).show(), /"name" is not a field.rows/)
  })
})

describe('the summary', () => {
  const SENT = 'name=n&lines[0].sku=a&lines[0].quantity=1&lines[0].parts[0].size=1&lines[1].sku=b'

  it('names the row, which the errors themselves do not', async (t) => {
    const form = await formOf(t, Order, table())
    const page = await form.post(SENT)
    assert.deepEqual(messages(page), ['Line 1: Part 1: Name is required', 'Line 2: Quantity is required'])
    assert.equal(form.bound().fieldError('lines[1].quantity')!.message, 'Quantity is required')
  })

  it('takes the word for a row from the bundles', async (t) => {
    const bundles = { de: { 'rowLabel.lines': '<Position>', parts: 'Extras', quantity: 'Menge' } }
    const form = await formOf(t, Order, table(), { messages: new MessageSource({ bundles }), locales: ['de'] })
    assert.deepEqual(messages(await form.post(SENT)), [
      '&lt;Position&gt; 1: Extras 1: Name ist erforderlich',
      '&lt;Position&gt; 2: Menge ist erforderlich',
    ])
  })

  it("follows an id of one's own, and does not link to what cannot take the focus", async (t) => {
    const hrefs = async (control: string) =>
      tags(await (await formOf(t, Order, `{{ f.summary() }}{{ ${control} }}`)).post('name='), 'a').map(
        ({ href }) => href,
      )
    assert.deepEqual(await hrefs("f.input('name', id='own')"), ['#own'])
    assert.deepEqual(await hrefs("f.input('name', title='a disabled one')"), ['#command-name'])
    assert.deepEqual(await hrefs("f.hidden('name')"), [undefined])
  })
})

describe('a choice', () => {
  class Shirt extends Command({ size: field.string().optional(), sizes: field.list(field.string()).optional() }) {}
  const sizes = [
    { value: 'S', label: 'Small', group: '<Kids>', disabled: true },
    { value: 'L', group: 'Adults', disabled: true },
    { value: 'M', label: 'Medium', group: '<Kids>' },
  ]

  it('stands in its group, and is disabled unless it is held', async (t) => {
    const form = await formOf(t, Shirt, "{{ f.select('size', sizes) }}")
    assert.equal(
      await form.show(new Shirt({ size: 'L' }), { sizes }),
      '<select id="command-size" name="size"><option value=""></option><optgroup label="&lt;Kids&gt;">' +
        '<option value="S" disabled>Small</option><option value="M">Medium</option></optgroup>' +
        '<optgroup label="Adults"><option value="L" selected>L</option></optgroup></select>',
    )
  })

  it('is still sent by its box if it is disabled and held', async (t) => {
    const form = await formOf(t, Shirt, "{{ f.radios('size', sizes) }}{{ f.checkboxes('sizes', sizes) }}")
    const page = await form.show(new Shirt({ size: 'L', sizes: ['S', 'M'] }), { sizes })
    assert.equal(new URLSearchParams(untouched(page)).toString(), 'size=L&_sizes=on&sizes=S&sizes=M')
    assert.deepEqual(
      tags(page, 'input').flatMap(({ disabled, value }) => (disabled ? [value] : [])),
      ['S', 'L'],
    )
    assert.equal(page.split('<legend>&lt;Kids&gt;</legend>').length, 3)
  })

  it("takes both from a record's properties", async (t) => {
    const users = [{ id: '1', team: 'A', hasLeft: true }]
    const owner = field.reference({ find: () => users[0], key: ({ id }) => id, choices: () => users })
    const form = await formOf(t, Command({ owner }), "{{ f.group('owner', itemGroup='team', itemDisabled='hasLeft') }}")
    assert.match(
      await form.show(),
      /required><option value=""><\/option><optgroup label="A"><option value="1" disabled>/,
    )
  })
})
