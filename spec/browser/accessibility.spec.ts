import assert from 'node:assert/strict'
import { test } from 'node:test'
import type { Page } from 'playwright-core'
import { describeInBrowser, fill, press, pressUnchecked, violations } from '../support/browser.js'
import { PIXEL } from '../support/samples.js'

type Check = (text: string) => Promise<void>

/** Walks through every page of the samples. `check` takes a text that shows that the right state was reached. */
const TOURS: Record<string, (page: Page, check: Check) => Promise<void>> = {
  async contacts(page, check) {
    await check('Five small applications')
    await page.goto('/contacts/list?q=nobody')
    await check('Nobody matches')
    await press(page, 'Add contact')
    await check('Date of birth')
    await fill(page, { Email: 'x', 'Date of birth': 'x', Street: 'Baker Street' })
    await page.getByLabel('Photo').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: Buffer.from('x') })
    await pressUnchecked(page, 'Save')
    await check('Name is required')
    await fill(page, { Name: 'W'.repeat(80), Email: `${'w'.repeat(60)}@example.com`, 'Date of birth': '6-01-1854' })
    await fill(page, { City: 'London', Work: true, Favourite: true })
    await page.getByLabel('Photo').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: PIXEL })
    await press(page, 'Save')
    await check('was saved')
    await press(page, 'Edit')
    await check('Remove photo.png')
    for (let count = 0; count < 10; count++) await page.request.post('/contacts', { data: { name: `Zed ${count}` } })
    await press(page, 'Contacts')
    await check('page 1 of')
    await page.goto('/contacts/list?page=0')
    await check('Page must be at least 1')
    await page.goto('/contacts/9999')
    await check('Contact not found')
  },

  async login(page, check) {
    await press(page, '中文登录')
    await check('本示例只有一个账户')
    await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()])
    await check('用户名不能为空')
    await press(page, 'English')
    await check('This sample has one account')
    await fill(page, { 'User name': 'demo', Password: 'not this one' })
    await press(page, 'Log in')
    await check('is wrong')
    await fill(page, { Password: 'open-sesame' })
    await press(page, 'Log in')
    await check('Welcome, demo')
  },

  async order(page, check) {
    await press(page, 'Orders')
    await check('New order')
    await press(page, 'New order')
    await press(page, 'Add a line')
    await check('Line 2')
    await pressUnchecked(page, 'Place order')
    await check('Customer is required')
    await fill(page, { Customer: 'W'.repeat(80), Phone: '2025550142' })
    for (const product of await page.getByLabel('Product').all()) await product.selectOption('jasmine')
    await press(page, 'Place order')
    await check('was placed')
  },

  async checkout(page, check) {
    await press(page, 'Checkout wizard')
    for (const [button, bad, error, good] of [
      ['Next', { Quantity: '0' }, 'must be at least 1', { Product: 'assam', Quantity: '2' }],
      ['Next', {}, 'Your name is required', { 'Your name': 'Jane Eyre' }],
      ['Next', { 'ZIP code': '1' }, 'five digits', { Street: '1 Main St', City: 'Springfield', 'ZIP code': '20001' }],
      ['Place order', {}, 'Accept the terms of sale to', { 'I accept the terms of sale': true }],
    ] as const) {
      await check(button)
      await fill(page, bad)
      await pressUnchecked(page, button)
      await check(error)
      await fill(page, good)
      await press(page, button)
    }
  },

  async tracker(page, check) {
    await page.goto('/tracker/projects/1/issues/new')
    await check('Log in')
    await page.request.post('/login.do?command=login', { form: { username: 'demo', password: 'open-sesame' } })
    await page.goto('/tracker/projects')
    await check('Web shop')
    await press(page, 'New project')
    await pressUnchecked(page, 'Save')
    await check('Name is required')
    await fill(page, { Name: 'W'.repeat(60) })
    await press(page, 'Save')
    await check('No issues yet')
    await press(page, 'New issue')
    await check('Assignee')
    await pressUnchecked(page, 'Save')
    await check('Title is required')
    await fill(page, { Title: 'W'.repeat(80), Due: '2030-01-20', Assignee: '1', bug: true, urgent: true })
    await press(page, 'Save')
    await check('The issue was added')
    await press(page, 'W'.repeat(60))
    await check('Page 1 of 1')
    await page.goto('/tracker/projects/1/issues/0')
    await check('Not found')
  },

  async wholesale(page, check) {
    await press(page, 'Products')
    await check('10,000 products')
    await page.goto('/wholesale/products?kind=wine')
    await check('Kind must be')
    await press(page, 'Import')
    const buffer = Buffer.from('Number,Name,Kind,Price\nX-1,Mate,Tea,free')
    await page.getByLabel('Products').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer })
    await press(page, 'Import')
    await check('Row 2')
    await press(page, 'New delivery')
    await pressUnchecked(page, 'Book')
    await check('Country is required')
    await fill(page, { Country: 'PT', Region: 'Azores', Day: '2030-01-20', 'Line 1: Quantity': '1200' })
    await fill(page, { 'Line 1: Product': 'sencha, lot 001' })
    await page.getByRole('option', { name: 'Sencha, lot 0012' }).waitFor()
    await check('Sencha, lot 0019')
    await page.getByRole('option', { name: 'Sencha, lot 0012' }).click()
    await press(page, 'Book')
    await check('To Azores, Portugal')
  },

  async 'gift card'(page, check) {
    await press(page, 'Two-phase gift card')
    await check('Amount in dollars')
    await pressUnchecked(page, 'Buy gift card')
    await check('Your name is required')
    await fill(page, { 'Your name': 'Jane Eyre', 'Recipient’s email': 'helen@example.com', 'Amount in dollars': '25' })
    await press(page, 'Buy gift card')
    await check('Receipt for order')
  },
}

const SCREENS = {
  desktop: { viewport: { width: 1100, height: 700 }, colorScheme: 'light' },
  'dark phone': { viewport: { width: 340, height: 640 }, colorScheme: 'dark' },
} as const

describeInBrowser('axe-core finds nothing, and no page scrolls sideways', (visit) => {
  for (const [screen, options] of Object.entries(SCREENS)) {
    for (const [name, tour] of Object.entries(TOURS)) {
      test(`${name}, on a ${screen}`, async (t) => {
        const page = await visit(t, '/', options)
        await tour(page, async (text) => {
          assert.ok((await page.locator('body').innerText()).includes(text), `"${text}" is not at ${page.url()}`)
          assert.deepEqual(await violations(page), [], text)
          assert.equal(await page.evaluate('document.documentElement.scrollWidth'), options.viewport.width, text)
        })
      })
    }
  }

  test('while it does find a control without a label', async (t) => {
    const page = await visit(t, '/login.do')
    await page.getByText('User name', { exact: true }).evaluate((label) => label.remove())
    assert.match((await violations(page)).join(), /^label: <input/)
  })
})
