import assert from 'node:assert/strict'
import { test } from 'node:test'
import type { Page } from 'playwright-core'
import { describeInBrowser, fill, press } from '../support/browser.js'

/** Clicks a button and waits for a text. Turbo is in no page's source, so a full load would lose it. */
async function drive(page: Page, button: string, text: string) {
  await page.getByRole('button', { name: button, exact: true }).click()
  await page.getByText(text).first().waitFor()
  await page.locator('html:not([aria-busy])').waitFor()
  assert.equal(await page.evaluate('typeof Turbo'), 'object')
}

describeInBrowser('Turbo, with no set-up', (visit) => {
  test('shows the errors of a contact, then follows the redirects of saving and deleting', async (t) => {
    const page = await visit(t, '/contacts/add', { turbo: true })
    await fill(page, { Name: 'Phileas Fogg', 'Date of birth': 'soon' })
    await drive(page, 'Save', 'Date of birth must be a date like')
    await fill(page, { 'Date of birth': '2-10-1832' })
    await drive(page, 'Save', 'Phileas Fogg was saved.')
    assert.match(page.url(), /\/contacts\/\d+$/)
    await drive(page, 'Delete', 'Phileas Fogg was deleted.')
  })

  test('logs in and out', async (t) => {
    const page = await visit(t, '/login.do', { turbo: true })
    await drive(page, 'Log in', 'User name is required')
    await fill(page, { 'User name': 'demo', Password: 'open-sesame' })
    await drive(page, 'Log in', 'Welcome, demo')
    await drive(page, 'Log out', 'You have logged out.')
  })

  test('corrects and submits the forms that are kept on the server', async (t) => {
    const order = await visit(t, '/orders/new', { turbo: true })
    await fill(order, { Customer: 'Turbo', Phone: '555', Product: 'assam' })
    await drive(order, 'Place order', 'Phone must be a number like')
    await fill(order, { Phone: '2025550142' })
    await drive(order, 'Place order', 'was placed.')

    const card = await visit(t, '/orders/gift-card', { turbo: true })
    await fill(card, { 'Your name': ' ', 'Recipient’s email': 'friend@example.com', 'Amount in dollars': '25' })
    await drive(card, 'Buy gift card', 'Your name is required')
    await fill(card, { 'Your name': 'Turbo' })
    await drive(card, 'Buy gift card', 'Reload this page')
  })

  test('leaves form changes and wizard pages to the browser', async (t) => {
    const order = await visit(t, '/orders/new', { turbo: true })
    await press(order, 'Add a line')
    assert.equal(await order.getByLabel('Product').count(), 2)

    const checkout = await visit(t, '/orders/checkout', { turbo: true })
    await fill(checkout, { Product: 'assam' })
    await press(checkout, 'Next')
    assert.match(await checkout.title(), /Customer/)
  })
})
