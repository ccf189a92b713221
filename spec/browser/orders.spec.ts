import assert from 'node:assert/strict'
import { test } from 'node:test'
import type { Page } from 'playwright-core'
import { describeInBrowser, fill, press, pressUnchecked } from '../support/browser.js'
import { Client } from '../support/http.js'
import { MARKUP, ordersOf, PIXEL } from '../support/samples.js'

async function itemsOf(page: Page, customer: string) {
  return (await ordersOf(new Client(new URL(page.url()).origin), customer)).map((order) => order.items)
}

/** Takes a checkout from its first page to its last. */
async function checkOut(page: Page, customer: string, product: string) {
  await fill(page, { Product: product })
  await press(page, 'Next')
  await fill(page, { 'Your name': customer, 'I will collect it': true })
  await press(page, 'Next')
  await fill(page, { 'I accept the terms of sale': true })
}

describeInBrowser('orders in a browser', (visit) => {
  test('two tabs each keep their own checkout', async (t) => {
    const first = await visit(t, '/orders/checkout')
    const second = await first.context().newPage()
    await second.goto('/orders/checkout')
    await checkOut(first, 'First tab', 'assam')
    await checkOut(second, 'Second tab', 'sencha')
    await press(first, 'Place order')
    await press(second, 'Place order')
    assert.deepEqual(await itemsOf(first, 'First tab'), ['1 × Assam'])
    assert.deepEqual(await itemsOf(first, 'Second tab'), ['1 × Sencha'])
  })

  test('after Back, a page posted again replaces its answers', async (t) => {
    const page = await visit(t, '/orders/checkout')
    await checkOut(page, 'Before Back', 'jasmine')
    await page.goBack()
    await fill(page, { 'Your name': 'After Back', 'I will collect it': true })
    await press(page, 'Next')
    await fill(page, { 'I accept the terms of sale': true })
    await press(page, 'Place order')
    assert.deepEqual(await itemsOf(page, 'Before Back'), [])
    assert.deepEqual(await itemsOf(page, 'After Back'), ['1 × Jasmine'])
  })

  test('Back after finishing, and finishing again, places no second order', async (t) => {
    const page = await visit(t, '/orders/checkout')
    await checkOut(page, 'Twice', 'assam')
    await press(page, 'Place order')
    await page.goBack()
    await fill(page, { 'I accept the terms of sale': true })
    await press(page, 'Place order')
    assert.deepEqual(await itemsOf(page, 'Twice'), ['1 × Assam'])
  })

  test('markup typed into the wizard stays text, in its fields and in the review', async (t) => {
    const page = await visit(t, '/orders/checkout')
    await fill(page, { Product: 'assam' })
    await press(page, 'Next')
    for (const [typed, refused, corrected] of [
      [{ 'Your name': MARKUP }, 'Phone', ''],
      [{ Street: MARKUP, City: MARKUP }, 'ZIP code', '20001'],
    ] as const) {
      await fill(page, { ...typed, [refused]: MARKUP })
      await pressUnchecked(page, 'Next')
      assert.equal(await page.getByLabel(refused).inputValue(), MARKUP)
      await fill(page, { [refused]: corrected })
      await press(page, 'Next')
    }
    assert.equal((await page.locator('dl').innerText()).split(MARKUP).length - 1, 3)
    await fill(page, { 'I accept the terms of sale': true })
    await press(page, 'Place order')
    assert.equal(await page.getByRole('cell', { name: MARKUP }).count(), 1)
  })

  test('reloading a page of the wizard keeps its place and its answers', async (t) => {
    const page = await visit(t, '/orders/checkout')
    await checkOut(page, 'Reloaded', 'sencha')
    await page.reload()
    assert.match(await page.locator('dl').innerText(), /Sencha[^]*Reloaded/)
  })

  test('a receipt, and the form with its errors, can be reloaded', async (t) => {
    const page = await visit(t, '/orders/gift-card')
    await fill(page, { 'Your name': ' ', 'Recipient’s email': 'friend@example.com', 'Amount in dollars': '25' })
    await press(page, 'Buy gift card')
    await page.reload()
    assert.equal(await page.getByRole('link', { name: 'Your name is required' }).count(), 1)

    await fill(page, { 'Your name': 'Giver' })
    await press(page, 'Buy gift card')
    const receipt = await page.getByRole('main').innerText()
    assert.match(receipt, /Receipt for order \d+[^]*\$25\.00/)
    await page.reload()
    assert.equal(await page.getByRole('main').innerText(), receipt)
    assert.deepEqual(await itemsOf(page, 'Giver'), ['Gift card'])
  })

  test('a double click that reaches the server twice places one order', async (t) => {
    const page = await visit(t, '/orders/new')
    await fill(page, { Customer: 'Double click', Phone: '2025550142', Product: 'assam' })
    // The first submit is served but its answer never arrives, as on a slow line; a 204 leaves the page as it is.
    const first = page.waitForResponse('**/orders/new')
    await page.route(
      '**/orders/new',
      async (route) => {
        await route.fetch({ maxRedirects: 0 })
        await route.fulfill({ status: 204 })
      },
      { times: 1 },
    )
    await page.getByRole('button', { name: 'Place order' }).click()
    await first
    assert.deepEqual(await itemsOf(page, 'Double click'), ['1 × Assam'])

    await Promise.all([page.waitForURL('/orders'), page.getByRole('button', { name: 'Place order' }).dblclick()])
    assert.match(await page.getByRole('status').innerText(), /Order \d+ was placed/)
    assert.deepEqual(await itemsOf(page, 'Double click'), ['1 × Assam'])
  })

  for (const javaScriptEnabled of [true, false]) {
    const scripts = javaScriptEnabled ? 'with scripts' : 'without scripts'

    test(`lines are added, moved and removed across a failed submit, ${scripts}`, async (t) => {
      const page = await visit(t, '/orders/new', { javaScriptEnabled })
      const line = (number: number) => page.getByRole('group', { name: `Line ${number}` })
      const pressIn = (number: number, name: string) =>
        Promise.all([page.waitForEvent('load'), line(number).getByRole('button', { name }).click()])
      for (const [index, product] of ['assam', 'jasmine', 'sencha'].entries()) {
        if (index > 0) await press(page, 'Add a line')
        await line(index + 1)
          .getByLabel('Product')
          .selectOption(product)
        await line(index + 1)
          .getByLabel('Quantity')
          .fill(String(index + 1))
      }
      await pressIn(3, 'Move up')
      await fill(page, { Customer: scripts, Phone: '555' })
      await press(page, 'Place order')
      assert.equal(await page.getByRole('link', { name: /Phone must be a number/ }).count(), 1)
      await fill(page, { Phone: '2025550142' })
      await pressIn(1, 'Remove')
      await press(page, 'Place order')
      assert.deepEqual(await itemsOf(page, scripts), ['3 × Sencha, 2 × Jasmine'])
    })

    test(`a file outlives an error elsewhere and the later pages, ${scripts}`, async (t) => {
      const page = await visit(t, '/orders/checkout', { javaScriptEnabled })
      await page
        .getByLabel('Your own gift label')
        .setInputFiles({ name: 'étiquette.png', mimeType: 'image/png', buffer: PIXEL })
      await pressUnchecked(page, 'Next')
      assert.match(await page.getByRole('main').innerText(), /Product is required[^]*étiquette\.png/)
      await checkOut(page, `File ${scripts}`, 'assam')
      await press(page, 'Place order')
      const expected = `1 × Assam, labelled with étiquette.png (${PIXEL.length} bytes)`
      assert.deepEqual(await itemsOf(page, `File ${scripts}`), [expected])
    })
  }

  test('lines are added to a half-filled form, and Enter places the order', async (t) => {
    const page = await visit(t, '/orders/new')
    await fill(page, { Product: 'assam' })
    await press(page, 'Add a line')
    assert.equal(await page.locator('[aria-invalid=true]').count(), 0)
    await page.getByRole('group', { name: 'Line 2' }).getByLabel('Product').selectOption('sencha')
    await fill(page, { Customer: 'Enter', Phone: '2025550142' })
    await Promise.all([page.waitForURL('/orders'), page.keyboard.press('Enter')])
    assert.deepEqual(await itemsOf(page, 'Enter'), ['1 × Assam, 1 × Sencha'])
  })
})
