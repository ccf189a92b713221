import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { test, type TestContext } from 'node:test'
import type Axe from 'axe-core'
import type { BrowserContextOptions, Page } from 'playwright-core'
import { ORDER, shop } from '../dispatch/pickers/shop.js'
import { describeInBrowser } from '../support/browser.js'
import { gate, until } from '../support/forms.js'

const PHONE = { viewport: { width: 320, height: 640 } }

/** A script element would be refused by the page's CSP. */
async function violations(page: Page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'))
  const results = await page.evaluate<Axe.AxeResults>('axe.run()')
  return results.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
}

const focused = (page: Page) => page.evaluate<string>('document.activeElement.name || document.activeElement.className')
const option = (page: Page, name: string) => page.getByRole('listbox').getByRole('option', { name, exact: true })
const control = (page: Page, name: string) => page.locator(`[name="${name}"]`)

async function keys(page: Page, ...names: string[]) {
  for (const name of names) await page.keyboard.press(name)
}

describeInBrowser('large forms', (visit) => {
  async function open(t: TestContext, site: Parameters<typeof shop>[1] = {}, options: BrowserContextOptions = {}) {
    const client = await shop(t, site)
    const page = await visit(t, 'about:blank', { ...PHONE, ...options })
    const refused: string[] = []
    page.on('console', (message) => /Content Security Policy/.test(message.text()) && refused.push(message.text()))
    await page.goto(`${client.origin}${ORDER}/edit`)
    return { client, page, refused }
  }

  for (const library of ['', 'turbo', 'htmx']) {
    const name = library || 'the script alone'

    test(`with ${name}: picks one of 100,000 in a new row by keyboard, changes a region, and corrects an error`, async (t) => {
      const { client, page, refused } = await open(t, { count: 100_000, library })
      await page.getByRole('button', { name: 'Add a row' }).focus()
      await keys(page, 'Enter')
      assert.equal(await focused(page), 'lines[2].buyer')
      await page.keyboard.type('son 9999')
      await option(page, 'Person 99999').waitFor()
      await keys(page, 'ArrowUp')
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true })
      assert.deepEqual(refused, [])
      if (!library) assert.deepEqual(await violations(page), [])
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), PHONE.viewport.width)
      await keys(page, 'Enter', 'Tab', '5')

      await control(page, 'country').focus()
      await keys(page, 'ArrowDown')
      await page.getByRole('option', { name: 'Brittany' }).waitFor({ state: 'attached' })
      assert.equal(await control(page, 'region').inputValue(), '')
      await control(page, 'title').press('Enter')
      await page.locator('.error-summary:focus').waitFor()
      assert.equal(await control(page, 'lines[1].buyer').inputValue(), 'Person 99999')

      await control(page, 'region').selectOption('Brittany')
      await page.getByRole('button', { name: 'Remove' }).first().press('Enter')
      assert.equal(await focused(page), 'lines[1].buyer')
      await page.getByRole('combobox', { name: 'Owner' }).fill('ann')
      await option(page, 'Ann Lee (2)').click()
      await keys(page, 'Enter')
      await page.getByText('Done 1').waitFor()
      const { owner, region, lines } = client.saved[0]!
      assert.deepEqual({ owner, region, lines }, { owner: '2', region: 'br', lines: [{ buyer: '99999', quantity: 5 }] })
    })

    test(`with ${name}: a form that Back has restored can be sent anew, and a button asks once`, async (t) => {
      const { client, page } = await open(t, { library })
      await page.getByRole('button', { name: 'Save' }).click()
      await page.getByText('Done 1').waitFor()
      await page.goBack()
      await until(async () => (await control(page, '_form-state').inputValue()).split('.').length === 3)
      await control(page, 'owner').fill('lovel')
      await option(page, 'Ada Lovelace').click()
      await page.getByRole('button', { name: 'Save' }).click()
      await page.getByText('Done 2').waitFor()
      assert.deepEqual(
        client.saved.map(({ owner }) => owner),
        ['3', '1'],
      )

      const asked: string[] = []
      await page.exposeFunction('noteQuestion', (question: string) => asked.push(question))
      await page.evaluate('{ let count = 0; window.confirm = (question) => (noteQuestion(question), count++ > 0) }; 0')
      await page.getByRole('button', { name: 'Delete' }).click()
      await page.getByRole('button', { name: 'Delete' }).click()
      await page.getByText('Done 3').waitFor()
      assert.deepEqual([asked, client.removed], [['Really?', 'Really?'], ['1']])
    })
  }

  test('a slow answer never replaces a later one, and Escape closes the list', async (t) => {
    const { client, page } = await open(t)
    const slow = gate()
    client.hooks.search = (text) => text === 'Bob' && slow.pass()
    const owner = page.getByRole('combobox', { name: 'Owner' })
    await owner.fill('Bob')
    await slow.reached
    await owner.fill('Ada')
    await option(page, 'Ada Lovelace').waitFor()
    slow.open()
    await page.evaluate("fetch('/shop/orders/1').then((response) => response.text())")
    assert.deepEqual(await page.getByRole('listbox').getByRole('option').allTextContents(), ['Ada Lovelace'])
    await keys(page, 'Escape')
    assert.equal(await owner.getAttribute('aria-expanded'), 'false')

    await owner.fill('Nobody')
    await page.getByText('No matches').waitFor()
    client.hooks.search = () => Promise.reject(new Error('The database is down.'))
    await owner.fill('Ada')
    await page.getByText('The search is not available').waitFor()
  })

  test('shows only the chosen member of a union, whose errors alone stop a submit', async (t) => {
    const { client, page } = await open(t)
    const visible = async () => [await page.getByLabel('Number').isVisible(), await page.getByLabel('Iban').isVisible()]
    assert.deepEqual(await visible(), [false, false])
    await page.getByRole('radio', { name: 'card' }).check()
    await page.getByLabel('Number').pressSequentially('1')
    await page.getByRole('radio', { name: 'bank' }).check()
    assert.deepEqual(await visible(), [false, true])
    await page.getByLabel('Iban').fill('DE02')
    await page.getByRole('button', { name: 'Remove' }).click()
    await page.getByRole('button', { name: 'Save' }).click()
    await page.getByText('Done 1').waitFor()
    assert.deepEqual([client.saved[0]!['payment'], client.saved[0]!['lines']], [{ type: 'bank', iban: 'DE02' }, []])
  })

  test('adds and removes the rows of a table, and reloads radios', async (t) => {
    const { client, page } = await open(t)
    await page.goto(`${client.origin}${ORDER}/table`)
    for (let count = 0; count < 2; count++) await page.getByRole('button', { name: 'Add a row' }).click()
    await page.keyboard.type('lovel')
    await option(page, 'Ada Lovelace').waitFor()
    await keys(page, 'ArrowDown', 'Tab', '7')
    await page.getByRole('button', { name: 'Remove' }).nth(1).click()
    await page.getByRole('button', { name: 'Line 1: Remove' }).click()
    await control(page, 'country').selectOption('France')
    await page.getByRole('radio', { name: 'Brittany' }).check()
    assert.deepEqual([await page.getByRole('radio').count(), await violations(page)], [1, []])
    await page.getByRole('button', { name: 'Save' }).click()
    await page.getByText('Done 1').waitFor()
    assert.deepEqual([client.saved[0]!['lines'], client.saved[0]!['region']], [[{ buyer: '1', quantity: 7 }], 'br'])
  })

  test('takes several records into a list before one submit', async (t) => {
    const { client, page } = await open(t)
    for (const name of ['Ann Lee (3)', 'Ann Lee (2)']) {
      await control(page, 'watchers').last().fill('Ann')
      await option(page, name).click()
    }
    assert.deepEqual([await control(page, 'watchers').count(), await violations(page)], [3, []])
    await page.getByRole('button', { name: 'Save' }).click()
    await page.getByText('Done 1').waitFor()
    assert.deepEqual(client.saved[0]!['watchers'], ['3', '2'])
  })

  test('empties a picked city when its region goes', async (t) => {
    const { page } = await open(t)
    await control(page, 'city').press('ArrowDown')
    await option(page, 'Munich').click()
    await control(page, 'country').selectOption('France')
    await until(async () => (await control(page, 'city').inputValue()) === '')
  })

  test('after Back, offers the regions of the country that the browser has put back', async (t) => {
    const { client, page } = await open(t)
    await control(page, 'country').selectOption('France')
    await page.goto(`${client.origin}${ORDER}`)
    await page.goBack()
    await page.getByRole('option', { name: 'Brittany' }).waitFor({ state: 'attached' })
    assert.equal(await control(page, 'country').inputValue(), 'fr')
  })

  test('after Back, has the picked records, the chosen region and the rows as they were left', async (t) => {
    const { client, page } = await open(t)
    for (const [name, label] of [
      ['owner', 'Ann Lee (2)'],
      ['watchers', 'Ann Lee (3)'],
      ['watchers', 'Ann Lee (2)'],
    ] as const) {
      await control(page, name).last().fill('Ann')
      await option(page, label).click()
    }
    await control(page, 'country').selectOption('France')
    await control(page, 'region').selectOption('Brittany')
    await page.getByRole('button', { name: 'Add a row' }).click()
    await page.keyboard.type('lovel')
    await option(page, 'Ada Lovelace').click()
    await keys(page, 'Tab', '5')
    await page.getByRole('button', { name: 'Remove' }).first().click()
    for (const visitNumber of [1, 2]) {
      await page.goto(`${client.origin}${ORDER}?visit=${visitNumber}`)
      await page.goBack()
      await page.getByRole('option', { name: 'Brittany' }).waitFor({ state: 'attached' })
    }
    await page.getByRole('button', { name: 'Save' }).click()
    await page.getByText('Done 1').waitFor()
    const { owner, watchers, region, lines } = client.saved[0]!
    assert.deepEqual([owner, watchers, region, lines], ['2', ['3', '2'], 'br', [{ buyer: '1', quantity: 5 }]])
  })

  test('filters a list by a picked record', async (t) => {
    const { client, page } = await open(t)
    await page.goto(`${client.origin}/shop/orders`)
    await page.getByRole('combobox', { name: 'Owner' }).fill('Ann')
    await option(page, 'Ann Lee (3)').click()
    await keys(page, 'Enter')
    await page.getByText('Of 3').waitFor()
    assert.equal(await control(page, 'owner').inputValue(), 'Ann Lee')
  })

  test('without the script, comes back with the matches and with the regions of the new country', async (t) => {
    const { client, page } = await open(t, { count: 100_000 }, { javaScriptEnabled: false })
    await control(page, 'country').selectOption('France')
    await control(page, 'owner').fill('Ann')
    await keys(page, 'Enter')
    await page.getByRole('radiogroup', { name: 'Matches for “Ann”' }).waitFor()
    if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/none.png`, fullPage: true })
    await control(page, 'owner').focus()
    await keys(page, 'Tab', 'Space')
    await control(page, 'region').selectOption('Brittany')
    await control(page, 'title').press('Enter')
    await page.getByText('Done 1').waitFor()
    assert.deepEqual([client.saved[0]!['owner'], client.saved[0]!['region']], ['2', 'br'])
  })

  test('a form that came back with matches is clean under axe', async (t) => {
    const { page } = await open(t)
    await control(page, 'owner').fill('Ann')
    await keys(page, 'Enter')
    await page.locator('.error-summary:focus').waitFor()
    assert.deepEqual(await violations(page), [])
  })
})
