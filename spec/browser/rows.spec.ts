import assert from 'node:assert/strict'
import { test, type TestContext } from 'node:test'
import { Command, Dispatcher, field, SimpleFormController, validator } from 'koa-multiaction'
import { describeInBrowser, pressUnchecked, violations } from '../support/browser.js'
import { serve } from '../support/http.js'
import { folderOf } from '../views/site.js'

class Part extends Command({ name: field.string() }) {}
class Line extends Command({
  id: field.integer().optional(),
  sku: field.string(),
  size: field.enum(['S', 'L']),
  parts: field.rows(Part).optional(),
}) {}
class Card extends Command({ number: field.string() }) {}
class Order extends Command({
  name: field.string(),
  notes: field.string({ maxLength: 999 }).optional(),
  status: field.enum(['new', 'paid']).optional(),
  speed: field.string().optional(),
  tags: field.list(field.enum(['a', 'b'])).optional(),
  colour: field.string().optional(),
  gift: field.boolean(),
  photo: field.file().optional(),
  address: field.object(Command({ city: field.string() })).optional(),
  payment: field.union('type', { card: Card }).optional(),
  lines: field.rows(Line, { key: 'id' }).default([]),
}) {}

/** Each place that gets an error, and the name of the control into which its link leads. */
const TARGETS = {
  name: 'name',
  notes: 'notes',
  status: 'status',
  speed: 'speed',
  tags: 'tags',
  colour: 'colour',
  gift: 'gift',
  photo: 'photo',
  address: 'address.city',
  payment: 'payment.type',
  lines: 'lines[0].sku',
  'lines[0].id': 'lines[0].sku',
  'lines[1]': 'lines[1].sku',
  'lines[1].size': 'lines[1].size',
}

const PAGE = `<!doctype html><html lang="en"><title>Order</title><main><h1>Order</h1>{% set f = form() %}
  <form method="post" enctype="multipart/form-data">{{ f.state() }}{{ f.summary() }}
  {% for name in ['name', 'notes', 'status', 'tags', 'gift', 'photo', 'address', 'payment'] %}{{ f.group(name) }}{% endfor %}
  {{ f.group('speed', type='radio', choices=[{ value: 'x', disabled: true }, { value: 'y', group: 'Fast' }]) }}
  <label>{{ f.input('colour', type='radio', value='red') }} Red</label>{{ f.errors('colour') }}
  <table><thead><tr><th>No.</th><th>Article</th><th>Size</th><th>Parts</th><th>Remove</th></tr></thead><tbody>
  {% for row in f.rows('lines', template=true) %}{{ row.start() }}
    <td>{{ row.number }}{{ row.state() }}{{ row.errors() }}</td><td>{{ row.input('sku') }}{{ row.errors('sku') }}</td>
    <td>{{ row.radios('size') }}{{ row.errors('size') }}</td>
    <td><ul>{% for part in row.rows('parts', spare=0, template=true) %}
      {{ part.start('li') }}{{ part.state() }}{{ part.input('name') }}{{ part.remove() }}{{ part.end() }}
    {% endfor %}</ul></td><td>{{ row.remove() }}</td>
  {{ row.end() }}{% endfor %}</tbody></table>{{ f.errors('lines') }}
  <button>Save</button></form></main>{% if mvc.param('script') %}{{ mvc.script() }}{% endif %}
  <style>input, select, button, a { min-height: 24px; min-width: 24px; margin: 2px; display: inline-block }</style>`

async function shop(t: TestContext, rejected: string[] = []) {
  const views = folderOf(t, { 'order.njk': PAGE })
  const validators = [validator(Order, (_, result) => rejected.forEach((path) => result.rejectValue(path, 'invalid')))]
  const controller = new SimpleFormController({ commandClass: Order, formView: 'order' })
  const saved: Order[] = []
  controller.formBackingObject = () =>
    new Order({ name: 'n', lines: [7, 8].map((id) => ({ id, sku: `S${id}`, size: 'S' as const })) })
  controller.onSubmit = (_request, response, order) => {
    saved.push(order)
    response.body = 'Saved'
  }
  const { origin } = await serve(t, new Dispatcher({ views, validators }).map('/order', controller).middleware())
  return { saved, url: `${origin}/order`, lines: () => saved.at(-1)!.lines.map(({ id, sku }) => [id, sku]) }
}

describeInBrowser("a table of one's own", (visit) => {
  test('each link of the summary puts the focus into a control', async (t) => {
    const page = await visit(t, (await shop(t, Object.keys(TARGETS))).url)
    await pressUnchecked(page, 'Save')
    assert.deepEqual(await violations(page), [])
    const focused: unknown[] = []
    for (const link of await page.locator('.error-summary a').all()) {
      await link.press('Enter')
      focused.push(await page.evaluate('document.activeElement.getAttribute("name")'))
    }
    assert.deepEqual(focused, Object.values(TARGETS))
  })

  test('a row is removed and one is added without a script', async (t) => {
    const { url, lines } = await shop(t)
    const page = await visit(t, url)
    await page.getByRole('checkbox', { name: 'Line 1: Remove' }).press('Space')
    await page.getByRole('textbox', { name: 'Line 3: Sku' }).fill('new')
    await page.getByRole('radio', { name: 'Line 3: Size: L' }).press('Space')
    await pressUnchecked(page, 'Save')
    assert.deepEqual(lines(), [
      [8, 'S8'],
      [undefined, 'new'],
    ])
  })

  test('the script adds and removes rows, also within a row that it has added', async (t) => {
    const { url, lines, saved } = await shop(t)
    const page = await visit(t, `${url}?script=1`)
    await page.getByRole('button', { name: 'Line 1: Remove' }).press('Enter')
    await page.locator('[data-add-row="lines"]').press('Enter')
    await page.keyboard.type('new')
    assert.equal(await page.getByRole('textbox', { name: 'Line 4: Sku' }).inputValue(), 'new')
    assert.equal((await page.locator('tbody > tr:last-of-type > td').first().innerText()).trim(), '4')
    await page.getByRole('radio', { name: 'Line 4: Size: L' }).press('Space')
    for (const name of ['bolt', 'nut']) {
      await page.locator('[data-add-row="lines[3].parts"]').press('Enter')
      await page.keyboard.type(name)
    }
    await page.getByRole('button', { name: 'Line 4: Part 1: Remove' }).press('Enter')
    assert.deepEqual(await violations(page), [])
    await pressUnchecked(page, 'Save')
    assert.deepEqual(lines(), [
      [8, 'S8'],
      [undefined, 'new'],
    ])
    assert.deepEqual(
      saved[0]!.lines[1]!.parts!.map(({ name }) => name),
      ['nut'],
    )
  })

  test('a list that the script has emptied is saved as empty', async (t) => {
    const { url, lines } = await shop(t)
    const page = await visit(t, `${url}?script=1`)
    for (const name of ['Line 1: Remove', 'Line 2: Remove']) await page.getByRole('button', { name }).press('Enter')
    await pressUnchecked(page, 'Save')
    assert.deepEqual(lines(), [])
  })
})
