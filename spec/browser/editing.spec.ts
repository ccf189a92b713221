import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { describe, test, type TestContext } from 'node:test'
import { Dispatcher } from 'koa-multiaction'
import type { Page } from 'playwright-core'
import { folderWith } from '../cli/support.js'
import { Books } from '../dispatch/editing/library.js'
import { describeInBrowser, violations, type Visit } from '../support/browser.js'
import { serve } from '../support/http.js'

const TURBO = readFileSync(createRequire(import.meta.url).resolve('@hotwired/turbo/dist/turbo.es2017-umd.js'))

async function library(t: TestContext, visit: Visit, hasTurbo: boolean) {
  const script = hasTurbo ? '<script src="/turbo.js"></script>' : ''
  const page = (title: string, content = '') =>
    `<!doctype html><html lang="en"><head><title>Books</title>${script}</head><body><main><h1>${title}</h1>${content}</main></body></html>`
  const form = (action: string) =>
    `{% set f = form() %}<form {{ url.form('${action}') }}>{{ f.state() }}{{ f.summary() }}{{ f.groups() }}<button>Save</button></form>`
  const views = folderWith({
    'books/add.njk': page('Add', form('create')),
    'books/edit.njk': page('Edit', form('update')),
    'books/show.njk': page('Saved', `{{ url.button('remove', {}, { label: 'Delete' }) }}`),
    'missing.njk': page('Gone'),
  })
  const books = new Books()
  const dispatcher = new Dispatcher({ views, methodOverride: true, errorViews: [[404, 'missing']] })
  let afterPost = async (): Promise<unknown> => undefined
  const { origin } = await serve(
    t,
    async (ctx, next) => {
      if (ctx.path === '/turbo.js') return Object.assign(ctx, { body: TURBO, type: 'js' })
      if (ctx.path === '/') return (ctx.body = page('Home'))
      await next()
      if (ctx.method !== 'GET') await afterPost()
    },
    dispatcher.resource('/books', books).middleware(),
  )

  /** Sends the form twice. The first response is held back until the second request has been served. */
  async function doubleClick(tab: Page) {
    const waiting: (() => void)[] = []
    const first = new Promise<void>((reached) => {
      afterPost = () =>
        new Promise<void>((release) => {
          reached()
          if (waiting.push(release) > 1) for (const one of waiting) one()
        })
    })
    await tab.route('**/served', (route) => first.then(() => route.fulfill({ body: '' })))
    await tab.evaluate(`{
      const form = document.forms[0]
      fetch('/served').then(() => form.requestSubmit())
      setTimeout(() => form.requestSubmit())
    }`)
    return waiting
  }
  return { books, doubleClick, open: (path = '/books/1/edit') => visit(t, origin + path) }
}

const control = (page: Page, name: string) => page.locator(`[name="${name}"]`)
const heading = (page: Page, name: string) => page.getByRole('heading', { name }).waitFor()

/** Types, presses Save, and waits for a page with this heading, or else for the form to come back with a message. */
async function save(page: Page, values: Record<string, string>, next?: string) {
  for (const [name, value] of Object.entries(values)) await control(page, name).fill(value)
  await page.locator('form').evaluate((form) => form.setAttribute('data-sent', ''))
  await page.getByRole('button', { name: 'Save' }).click()
  await (next ? heading(page, next) : page.locator('form:not([data-sent]) [role=alert]').waitFor())
  return page.getByRole('main').innerText()
}

describeInBrowser('several people in a browser', (visit) => {
  for (const hasTurbo of [false, true]) {
    describe(hasTurbo ? 'with Turbo' : 'without Turbo', () => {
      test('edits of different fields are both kept, and one of the same field is named', async (t) => {
        const { books, open } = await library(t, visit, hasTurbo)
        const [ann, bob, cy] = await Promise.all([open(), open(), open()])
        assert.equal(await ann.evaluate('"Turbo" in window'), hasTurbo)
        await save(ann, { price: '20' }, 'Saved')
        assert.doesNotMatch(await save(bob, { title: 'Persuasion' }), /Price .*changed/)
        await save(bob, {}, 'Saved')
        assert.match(await save(cy, { price: '30' }), /not saved yet[^]*Price.*“20”/)
        assert.deepEqual(await violations(cy), [])
        assert.deepEqual([books.books.get(1)!.price, await control(cy, 'price').inputValue()], [20, '30'])
        await save(cy, {}, 'Saved')
        assert.deepEqual([books.books.get(1)!.title, books.books.get(1)!.price], ['Persuasion', 30])
      })

      test('rows are merged by their keys', async (t) => {
        const { books, open } = await library(t, visit, hasTurbo)
        const [ann, bob] = await Promise.all([open(), open()])
        await save(ann, { 'copies[2].shelf': 'T3' }, 'Saved')
        books.change({ copies: [{ id: 9, shelf: 'S9', count: 9 }, ...books.books.get(1)!.copies.slice(1)] })
        await save(bob, { 'copies[2].count': '30' })
        await save(bob, {}, 'Saved')
        const copies = books.books.get(1)!.copies.map(({ id, shelf, count }) => `${id} ${shelf} ${count}`)
        assert.deepEqual(copies, ['2 S2 2', '3 T3 30', '9 S9 9'])
      })

      test('a double click on Save adds one record', async (t) => {
        const { books, open, doubleClick } = await library(t, visit, hasTurbo)
        const page = await open('/books/new')
        await control(page, 'title').fill('Persuasion')
        await control(page, 'price').fill('12')
        const posts = await doubleClick(page)
        await heading(page, 'Saved')
        assert.deepEqual([posts.length, books.writes, new URL(page.url()).pathname], [2, 1, '/books/2'])
      })

      test('a double click on Delete ends where a single one does', async (t) => {
        const { books, open, doubleClick } = await library(t, visit, hasTurbo)
        const page = await open('/books/1')
        const posts = await doubleClick(page)
        await heading(page, 'Home')
        assert.deepEqual([posts.length, books.writes], [2, 1])
      })

      test('Back and Save again repeats nothing, and loses no new edit', async (t) => {
        const { books, open } = await library(t, visit, hasTurbo)
        const page = await open('/books/new')
        const back = async () => {
          await page.goBack()
          await heading(page, 'Add')
        }
        await save(page, { title: 'Persuasion', price: '12' }, 'Saved')
        await back()
        // Turbo fetches the page anew after a submit, so there it is an empty form for another record.
        if (hasTurbo) return assert.deepEqual([await control(page, 'title').inputValue(), books.writes], ['', 1])
        await save(page, { title: 'Persuasion', price: '12' }, 'Saved')
        assert.equal(books.writes, 1)
        await back()
        assert.match(await save(page, { title: 'Sanditon', price: '12' }), /already sent/)
        await save(page, {}, 'Saved')
        assert.deepEqual(
          [...books.books.values()].map(({ title }) => title),
          ['Emma', 'Persuasion', 'Sanditon'],
        )
      })

      test("Back to an edit form and Save again undoes no one's later change", async (t) => {
        const { books, open } = await library(t, visit, hasTurbo)
        const page = await open()
        await save(page, { title: 'Persuasion' }, 'Saved')
        books.change({ price: 20 })
        await page.goBack()
        await heading(page, 'Edit')
        if (!hasTurbo) assert.match(await save(page, { title: 'Sanditon' }), /not saved yet/)
        assert.equal(await control(page, 'price').inputValue(), '20')
        await save(page, { title: 'Sanditon' }, 'Saved')
        assert.deepEqual([books.books.get(1)!.title, books.books.get(1)!.price, books.writes], ['Sanditon', 20, 2])
      })

      test('a reload saves nothing, after a conflict or after a save', async (t) => {
        const { books, open } = await library(t, visit, hasTurbo)
        const page = await open()
        books.change({ price: 20 })
        await save(page, { title: 'Persuasion' })
        await page.reload()
        assert.equal(books.writes, 0)
        await save(page, { title: 'Persuasion' }, 'Saved')
        await page.reload()
        assert.deepEqual([books.writes, books.books.get(1)!.price], [1, 20])
      })

      test('a record that was deleted meanwhile leaves what was typed to copy', async (t) => {
        const { books, open } = await library(t, visit, hasTurbo)
        const page = await open()
        books.books.clear()
        assert.match(await save(page, { title: 'Persuasion' }, 'Gone'), /not saved[^]*Title\s+Persuasion/)
      })
    })
  }
})
