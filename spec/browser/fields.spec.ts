import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { it, type TestContext } from 'node:test'
import { Command, Dispatcher, field, SimpleFormController } from 'koa-multiaction'
import type { Page } from 'playwright-core'
import { describeInBrowser, fill, press, pressUnchecked, violations } from '../support/browser.js'
import { serve } from '../support/http.js'
import { folderOf } from '../views/site.js'

const PRODUCTS = ['Pen', 'Ink', 'Pad'].map((name, id) => ({ id, name }))
const product = field.reference({
  find: async (key) => PRODUCTS[Number(key)],
  key: ({ id }) => String(id),
  label: ({ name }) => name,
  choices: async () => PRODUCTS,
})
class Line extends Command({
  id: field.integer().optional(),
  product,
  count: field.integer({ minimum: 1 }).default(1),
}) {}
class Card extends Command({ holder: field.string(), number: field.string({ minLength: 4 }) }) {}
class Bank extends Command({ holder: field.string(), iban: field.string() }) {}
class Order extends Command({
  day: field.day(),
  time: field.time(),
  month: field.month(),
  week: field.week(),
  pickUp: field.dateTime(),
  extras: field.list(product).default([]),
  scan: field.file().optional(),
  lines: field.rows(Line, { key: 'id', minItems: 1 }),
  payment: field.union('type', { card: Card, bank: Bank }),
  terms: field.boolean({ mustBe: true }),
}) {}

const ANSWERS = {
  Day: '1990-05-17',
  Time: '09:30',
  Month: '2030-12',
  Week: '2030-W05',
  'Pick up': '2030-05-01T00:00',
  Terms: true,
}

/** The script for rows that the manual gives. */
function rowScript() {
  const manual = readFileSync(new URL('../../docs/forms.md', import.meta.url), 'utf8')
  return /<script type="module">[^]*?<\/script>/.exec(manual)![0]
}

async function shop(t: TestContext) {
  const views = folderOf(t, {
    'order.njk': `<!doctype html><html lang="en"><title>Order</title><main><h1>Order</h1>{% set f = form() %}
      <form method="post" enctype="multipart/form-data">{{ f.state() }}{{ f.summary() }}{{ f.groups() }}{{ f.newRow('lines') }}
      <button type="button" data-add-row="lines">Add</button> <button>Save</button></form></main>${rowScript()}
      <style>input, select, button { min-height: 24px; min-width: 24px; margin: 2px }</style>`,
  })
  const saved: Order[] = []
  const controller = new SimpleFormController({ commandClass: Order, formView: 'order', sessionForm: true })
  controller.formBackingObject = () =>
    new Order({ lines: [0, 1].map((id) => ({ id: id + 10, product: PRODUCTS[id]!, count: 5 })) })
  controller.onSubmit = (_request, response, order) => {
    saved.push(order)
    response.body = 'Saved'
  }
  const { origin } = await serve(t, new Dispatcher({ views }).map('/order', controller).middleware())
  return {
    url: `${origin}/order`,
    lines: () => saved[0]!.lines.map((line) => [line.id, line.product.name, line.count]),
    saved,
  }
}

const row = (page: Page, index: number) => page.locator('[data-row]').nth(index)

async function answer(page: Page) {
  await fill(page, { ...ANSWERS, bank: true, Holder: 'Ada', Iban: 'DE02' })
}

describeInBrowser('a form of f.groups() in Chromium', (visit) => {
  it('has rows removed and added without a script, across a failed submit, and keeps a file', async (t) => {
    const { url, lines, saved } = await shop(t)
    const page = await visit(t, url, { javaScriptEnabled: false })
    await answer(page)
    await page.getByLabel('Scan').setInputFiles({ name: 'scan.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
    await row(page, 0).getByLabel('Remove').check()
    await row(page, 2).getByLabel('Count').fill('3')
    await fill(page, { Number: '4111' })
    await press(page, 'Save')

    assert.deepEqual(await page.locator('.field-errors').allTextContents(), ['Product is required'])
    assert.equal(await page.getByLabel('Number').inputValue(), '4111')
    assert.equal(await page.locator('.field-file').textContent(), 'Current file: scan.txt')
    await row(page, 1).getByLabel('Product').selectOption('Pad')
    await press(page, 'Save')
    assert.deepEqual(lines(), [
      [11, 'Ink', 5],
      [undefined, 'Pad', 3],
    ])
    const { lines: _, ...rest } = JSON.parse(JSON.stringify(saved[0]))
    const payment = { type: 'bank', holder: 'Ada', iban: 'DE02' }
    const dates = {
      day: '1990-05-17',
      time: '09:30',
      month: '2030-12',
      week: '2030-W05',
      pickUp: '2030-05-01T00:00:00.000Z',
    }
    assert.deepEqual([rest, saved[0]!.scan?.name], [{ ...dates, extras: [], payment, terms: true }, 'scan.txt'])
  })

  it('has rows added, moved and removed by a script, and axe-core finds nothing', async (t) => {
    const { url, lines } = await shop(t)
    const page = await visit(t, url)
    await page.getByRole('button', { name: 'Add' }).click()
    assert.deepEqual(await violations(page), [])
    await row(page, 3).getByLabel('Product').selectOption('Pad')
    await row(page, 3).getByLabel('Count').fill('0')
    await page.evaluate(`{
      const rows = document.querySelectorAll('[data-row]')
      rows[0].before(rows[3])
      rows[1].remove()
    }`)
    await pressUnchecked(page, 'Save')

    assert.equal(await row(page, 0).locator('.field-errors').textContent(), 'Count must be at least 1')
    assert.deepEqual(await violations(page), [])
    for (const href of await page
      .locator('.error-summary a')
      .evaluateAll((links) => links.map((link) => link.getAttribute('href')!))) {
      assert.equal(await page.locator(href).count(), 1)
    }
    await row(page, 0).getByLabel('Count').fill('2')
    await answer(page)
    await press(page, 'Save')
    assert.deepEqual(lines(), [
      [undefined, 'Pad', 2],
      [10, 'Pen', 5],
    ])
  })
})
