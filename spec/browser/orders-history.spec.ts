import assert from 'node:assert/strict'
import { closeSync, ftruncateSync, openSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test, type TestContext } from 'node:test'
import type { Page } from 'playwright-core'
import { describeInBrowser, fill, press, pressUnchecked } from '../support/browser.js'
import { Client } from '../support/http.js'
import { newFolder, ordersOf } from '../support/samples.js'

const TURBO = createRequire(import.meta.url).resolve('@hotwired/turbo/dist/turbo.es2017-umd.js')

async function itemsOf(page: Page, customer: string) {
  return (await ordersOf(new Client(new URL(page.url()).origin), customer)).map((order) => order.items)
}

const valueOf = (page: Page, label: string) => page.getByLabel(label, { exact: true }).inputValue()
const idOf = (page: Page) => page.locator('[name=_form]').inputValue()
const line = (page: Page, number: number) => page.getByRole('group', { name: `Line ${number}` })
const pressIn = (page: Page, number: number, name: string) =>
  Promise.all([page.waitForEvent('load'), line(page, number).getByRole('button', { name }).click()])

async function toReview(page: Page, basket: Record<string, string>, customer: string) {
  await fill(page, basket)
  await press(page, 'Next')
  await fill(page, { 'Your name': customer, 'I will collect it': true })
  await press(page, 'Next')
}

async function finish(page: Page) {
  await fill(page, { 'I accept the terms of sale': true })
  await press(page, 'Place order')
}

function photoOf(megabytes: number) {
  const path = join(newFolder(), 'photo.png')
  const file = openSync(path, 'w')
  ftruncateSync(file, megabytes * 2 ** 20)
  closeSync(file)
  return path
}

describeInBrowser("kept forms and the browser's buttons", (visit) => {
  /** Opens a form in a tab of its own. Under Turbo, it is Turbo that fetches the page. */
  async function open(t: TestContext, path: string, turbo: boolean, beside?: Page) {
    const page = beside ? await beside.context().newPage() : await visit(t, '/orders')
    await page.goto(turbo ? '/orders' : path)
    if (!turbo) return page
    await page.addScriptTag({ path: TURBO })
    await page.evaluate(
      `new Promise((done) => { addEventListener('turbo:load', () => location.pathname === '${path}' && done()); Turbo.visit('${path}') })`,
    )
    return page
  }

  for (const turbo of [false, true]) {
    const how = turbo ? 'with Turbo' : 'without Turbo'

    test(`Back to the first page of a checkout stays in the tab's own, ${how}`, async (t) => {
      const first = await open(t, '/orders/checkout', turbo)
      const id = await idOf(first)
      await fill(first, { Product: 'assam' })
      await press(first, 'Next')
      const second = await open(t, '/orders/checkout', turbo, first)
      await first.goBack()
      assert.equal(await idOf(first), id)
      await toReview(first, { Product: 'assam' }, `First ${how}`)
      await toReview(second, { Product: 'sencha' }, `Second ${how}`)
      await finish(first)
      await finish(second)
      assert.deepEqual(await itemsOf(first, `First ${how}`), ['1 × Assam'])
      assert.deepEqual(await itemsOf(first, `Second ${how}`), ['1 × Sencha'])
    })

    test(`Back in an order form stays in the tab's own, ${how}`, async (t) => {
      const first = await open(t, '/orders/new', turbo)
      const id = await idOf(first)
      await press(first, 'Add a line')
      const second = await open(t, '/orders/new', turbo, first)
      await first.goBack()
      assert.equal(await idOf(first), id)
      assert.notEqual(await idOf(second), id)
    })

    test(`the later answers outlive Back to the first page, Forward and a reload, ${how}`, async (t) => {
      const page = await open(t, '/orders/checkout', turbo)
      await toReview(page, { Product: 'assam', Quantity: '3' }, 'Later')
      await page.goBack()
      await page.goBack()
      await page.goForward()
      await page.goBack()
      await page.reload()
      assert.equal(await valueOf(page, 'Quantity'), '3')
      await press(page, 'Next')
      assert.equal(await valueOf(page, 'Your name'), 'Later')
    })
  }

  test('Back to a two-phase form shows it as it was sent, and a new one once it is bought', async (t) => {
    const page = await visit(t, '/orders/gift-card')
    const address = page.url()
    await fill(page, { 'Your name': ' ', 'Recipient’s email': 'friend@example.com', 'Amount in dollars': '25' })
    await press(page, 'Buy gift card')
    await page.goBack()
    assert.equal(await page.getByRole('link', { name: 'Your name is required' }).count(), 1)
    await fill(page, { 'Your name': 'Came back' })
    await press(page, 'Buy gift card')
    assert.deepEqual(await itemsOf(page, 'Came back'), ['Gift card'])
    await page.goto(address)
    assert.equal(await valueOf(page, 'Your name'), '')
  })

  test('a review whose answers were changed in a copy of the tab comes back before it is ordered', async (t) => {
    const page = await visit(t, '/orders/checkout')
    const address = page.url()
    await toReview(page, { Product: 'assam', Quantity: '7' }, 'Copied')
    const copy = await page.context().newPage()
    await copy.goto(address)
    await fill(copy, { Product: 'assam', Quantity: '50' })
    await press(copy, 'Next')
    await finish(page)
    assert.deepEqual(await itemsOf(page, 'Copied'), [])
    assert.match(await page.getByRole('main').innerText(), /answers were changed[^]*50 × Assam/)
    await finish(page)
    assert.deepEqual(await itemsOf(page, 'Copied'), ['50 × Assam'])
  })

  test('a review is still good after a copy of the tab has passed the pages unchanged', async (t) => {
    const page = await visit(t, '/orders/checkout')
    const address = page.url()
    await fill(page, { Product: 'assam' })
    await press(page, 'Next')
    await fill(page, { 'Your name': 'Unchanged', Phone: '2025550142', 'I will collect it': true })
    await press(page, 'Next')
    const copy = await page.context().newPage()
    await copy.goto(address)
    await press(copy, 'Next')
    await press(copy, 'Next')
    await finish(page)
    assert.deepEqual(await itemsOf(page, 'Unchanged'), ['1 × Assam'])
  })

  test('a quantity that was emptied is an error', async (t) => {
    const checkout = await visit(t, '/orders/checkout')
    await fill(checkout, { Product: 'assam', Quantity: '' })
    await pressUnchecked(checkout, 'Next')
    assert.equal(await checkout.getByRole('link', { name: 'Quantity is required' }).count(), 1)

    const order = await visit(t, '/orders/new')
    await fill(order, { Customer: 'Emptied', Phone: '2025550142', Product: 'assam', Quantity: '' })
    await pressUnchecked(order, 'Place order')
    assert.equal(await order.getByRole('link', { name: 'Quantity is required' }).count(), 1)
  })

  test('lines are added, moved and removed while one has an error, which stays with it', async (t) => {
    const page = await visit(t, '/orders/new')
    const rows = () =>
      page.evaluate<string[]>(`[...document.querySelectorAll('.line')].map((row) =>
        [...row.querySelectorAll('select, input')].map((one) => one.value + (one.ariaInvalid ? '!' : '')).join(' '))`)
    await fill(page, { Product: 'assam' })
    await press(page, 'Add a line')
    await line(page, 2).getByLabel('Product').selectOption('sencha')
    await line(page, 2).getByLabel('Quantity').fill('2.5')
    await press(page, 'Add a line')
    assert.deepEqual(await rows(), ['assam 1', 'sencha 2.5!', ' 1'])
    await pressIn(page, 1, 'Remove')
    assert.deepEqual(await rows(), ['sencha 2.5!', ' 1'])
    await pressIn(page, 2, 'Move up')
    assert.deepEqual(await rows(), [' 1', 'sencha 2.5!'])
    await press(page, 'Add a line')
    // The first row is now blank, and is dropped before the button is looked at.
    await line(page, 1).getByLabel('Quantity').fill('')
    await pressIn(page, 2, 'Remove')
    assert.deepEqual(await rows(), [' 1'])
    assert.equal(await page.getByRole('alert').count(), 0)
  })

  test('a photo of 30 MB is an error at its field, and one of 101 MB gets the error page', async (t) => {
    const page = await visit(t, '/orders/checkout')
    await fill(page, { Product: 'jasmine', Quantity: '4' })
    await page.getByLabel('Your own gift label').setInputFiles(photoOf(30))
    await press(page, 'Next')
    assert.equal(await page.getByRole('link', { name: /must not be larger than 2 MB/ }).count(), 1)
    assert.deepEqual([await valueOf(page, 'Product'), await valueOf(page, 'Quantity')], ['jasmine', '4'])

    await page.getByLabel('Your own gift label').setInputFiles(photoOf(101))
    const [response] = await Promise.all([page.waitForResponse('**/orders/checkout'), press(page, 'Next')])
    assert.equal(response.status(), 413)
    assert.match(response.headers()['content-type']!, /text\/html/)
  })
})
