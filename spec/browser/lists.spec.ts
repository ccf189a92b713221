import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { test } from 'node:test'
import { describeInBrowser, fill, press, violations } from '../support/browser.js'
import { serve } from '../support/http.js'
import { bookshop } from '../views/lists/books.js'

describeInBrowser('a list of 5,000 pages, on a phone', (visit) => {
  test('is sorted, filtered and paged, and Back undoes each step', async (t) => {
    const { origin } = await serve(t, bookshop(t).dispatcher.middleware())
    const page = await visit(t, `${origin}/books/list?page=2500`, { viewport: { width: 320, height: 640 } })
    const first = () => page.getByRole('cell').first().textContent()
    assert.deepEqual(await violations(page), [])
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 320)
    assert.equal(await page.locator('nav [aria-current=page]').textContent(), '2,500')

    await press(page, 'Title')
    assert.equal(await page.getByRole('columnheader', { name: 'Title' }).getAttribute('aria-sort'), 'descending')
    await fill(page, { Q: 'Book 0001', Author: 'Austen' })
    await press(page, 'Search')
    await press(page, 'Next')
    assert.equal(await first(), 'Book 000159')
    assert.equal(await page.getByLabel('Author').inputValue(), '1')
    for (const title of ['Book 000199', 'Book 100000', 'Book 049981']) {
      await page.goBack()
      assert.equal(await first(), title)
    }

    await page.goto(`${origin}/books/list?below=cheap&sort=id&size=500`)
    assert.deepEqual(await violations(page), [])
    await fill(page, { Below: '1', Order: 'title', 'Page size': '5' })
    await press(page, 'Search')
    assert.equal(await page.getByRole('row').count(), 6)
  })

  for (const [name, file] of Object.entries({
    Turbo: '@hotwired/turbo/dist/turbo.es2017-umd.js',
    htmx: 'htmx.org/dist/htmx.js',
  })) {
    test(`does the same under ${name}, by keyboard and without loading a page`, async (t) => {
      const { origin } = await serve(t, bookshop(t).dispatcher.middleware())
      const page = await visit(t, `${origin}/books/list?page=2500`, { viewport: { width: 320, height: 640 } })
      await page.evaluate("window.isSamePage = true; document.body.setAttribute('hx-boost', 'true')")
      await page.addScriptTag({ path: createRequire(import.meta.url).resolve(file) })
      const shows = async (title: string) => {
        await page.locator('tr:first-child td:first-child', { hasText: title }).waitFor()
        await page.locator('.htmx-settling, .htmx-added, [aria-busy]').first().waitFor({ state: 'detached' })
      }

      await page.getByRole('link', { name: 'Title' }).press('Enter')
      await shows('Book 100000')
      await fill(page, { Q: 'Book 0001', Author: 'Austen' })
      await page.getByLabel('Q', { exact: true }).press('Enter')
      await shows('Book 000199')
      await page.getByRole('link', { name: 'Next' }).press('Enter')
      await shows('Book 000159')
      for (const title of ['Book 000199', 'Book 100000']) {
        await page.goBack()
        await shows(title)
      }
      assert.equal(await page.evaluate('window.isSamePage'), true)
    })
  }
})
