import assert from 'node:assert/strict'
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
})
