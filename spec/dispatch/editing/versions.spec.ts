import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { action, Dispatcher, MultiActionController, type DispatcherOptions } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { serve } from '../../support/http.js'
import { echoController, refuses } from '../../support/dispatch.js'
import { warningsDuring } from '../../support/warnings.js'
import { BookForm, Books, messagesOn, PAGE, send, serveBooks, valuesOn } from './library.js'

const JSON_ONLY = { accept: 'application/json' }
const CHANGED = /^This was changed while you were editing it/

async function openEdit(t: TestContext, options?: DispatcherOptions) {
  const client = await serveBooks(t, options)
  const page = await client.get('/books/1/edit', PAGE)
  const save = (changes = {}, from = page) => send(client, '/books/1', from, changes)
  const copies = () => client.books.books.get(1)!.copies.map(({ shelf, count }) => `${shelf}:${count}`)
  return { client, books: client.books, page, save, copies }
}

describe('a program and a version', () => {
  it('gets an ETag that If-Match compares by version alone, also after a proxy has changed it', async (t) => {
    const client = await serveBooks(t)
    const patch = (tag: string, price: number) =>
      client.send('PATCH', '/books/1', { json: { price }, headers: { ...JSON_ONLY, 'if-match': tag } })
    const first = (await client.get('/books/1', JSON_ONLY)).headers.etag!
    const asXml = (await client.get('/books/1.xml')).headers.etag!
    assert.notEqual(first, asXml)
    assert.equal((await client.get('/books/1', { ...JSON_ONLY, 'if-none-match': first })).status, 304)
    assert.equal((await client.get('/books/1', { ...JSON_ONLY, 'if-match': asXml })).status, 200)
    assert.equal((await client.get('/books/1', PAGE)).headers.etag, undefined)

    let tag = (await patch(asXml, 11)).headers.etag!
    assert.equal(tag, (await client.get('/books/1', JSON_ONLY)).headers.etag)
    assert.deepEqual([(await patch(first, 12)).status, client.books.writes], [412, 1])
    for (const respell of [
      (one: string) => `W/${one}`,
      (one: string) => one.replace(/"$/, '-gzip"'),
      (one: string) => `"0.a", ${one}`,
      () => '*',
    ]) {
      const answer = await patch(respell(tag), 13)
      assert.equal(answer.status, 200, respell(tag))
      tag = answer.headers.etag!
    }
    assert.equal((await client.send('DELETE', '/books/1', { headers: { 'if-match': first } })).status, 412)
  })

  it('is served without If-Match, or gets a 428 under requireVersion', async (t) => {
    const patch = async (books: Books) =>
      (await serveBooks(t, {}, books)).send('PATCH', '/books/1', { json: { price: 1 } })
    assert.equal((await patch(new Books())).status, 200)
    const { status, json } = await patch(new Books({ requireVersion: true }))
    assert.deepEqual([status, json.code], [428, 'versionRequired'])
  })

  it('gets a 412 if the write finds another version, and a 404 if it finds no record', async (t) => {
    const client = await serveBooks(t)
    client.books.meanwhile = () => client.books.change({})
    assert.equal((await client.send('PATCH', '/books/1', { json: { price: 1 } })).status, 412)
    client.books.meanwhile = () => client.books.books.clear()
    assert.equal((await client.send('PATCH', '/books/1', { json: { price: 1 } })).status, 404)
  })

  it('fails loudly if the declaration or the record has none', async (t) => {
    refuses(() => echoController({ save: { version: 'version' } }).middleware(), 'version needs the option load')
    refuses(() => echoController({ save: { requireVersion: true } }).middleware(), 'requireVersion needs')
    const client = await serveBooks(t, {}, new Books({ version: 'verison' }))
    assert.equal((await client.send('PATCH', '/books/1', { json: { price: 1 } })).status, 500)
    assert.match(client.errors[0]!.message, /"verison"/)
  })
})

describe('a stale form', () => {
  it("comes back with the person's edits on top of the other's, and then saves both", async (t) => {
    const { books, save } = await openEdit(t)
    books.change({ price: 20, lent: true, tags: ['new'] })
    const back = await save({ title: 'Persuasion' })
    assert.deepEqual([back.status, messagesOn(back).length, books.writes], [422, 1, 0])
    assert.match(messagesOn(back)[0]!, CHANGED)
    assert.equal((await save({}, back)).status, 303)
    const { title, price, lent, tags } = books.books.get(1)!
    assert.deepEqual([title, price, lent, tags], ['Persuasion', 20, true, ['new']])
  })

  it('keeps what was typed where both changed a field, and names the other value', async (t) => {
    const { books, save } = await openEdit(t)
    books.change({ title: '<Sense> {0}', price: 20, tags: [] })
    const back = await save({ title: 'Persuasion', price: 'twelve', tags: 'mine' })
    assert.deepEqual(messagesOn(back).slice(1), [
      'Title: this was meanwhile changed to “<Sense> {0}”. Saving replaces that with what you entered.',
      'Price: this was meanwhile changed to “20”. Saving replaces that with what you entered.',
      'Price must be a whole number',
      'Tags: this was meanwhile emptied. Saving puts in what you entered.',
    ])
    assert.deepEqual(
      ['title', 'price'].map((name) => valuesOn(back).get(name)),
      ['Persuasion', 'twelve'],
    )
  })

  it('merges rows by key, wherever they have moved', async (t) => {
    const { books, save, copies } = await openEdit(t)
    const [, second] = books.books.get(1)!.copies
    books.change({ copies: [{ id: 9, shelf: 'S9', count: 9 }, { id: 3, shelf: 'T3', count: 3 }, second!] })
    const back = await save({
      'copies[1]': null,
      'copies[2].count': 'x',
      'copies[7].shelf': 'N',
      'copies[7].count': '7',
    })
    assert.deepEqual(messagesOn(back).slice(1), ['Copy 1: Count must be a whole number'])
    assert.deepEqual([valuesOn(back).get('copies[0].shelf'), valuesOn(back).get('copies[0].count')], ['T3', 'x'])
    assert.equal((await save({ 'copies[0].count': '30' }, back)).status, 303)
    assert.deepEqual(copies(), ['T3:30', 'N:7', 'S9:9'])
  })

  it('names a row that one person changed and the other removed', async (t) => {
    const { books, save, copies } = await openEdit(t)
    const [, , third] = books.books.get(1)!.copies
    books.change({ copies: [{ id: 2, shelf: 'S2', count: 20 }, third!] })
    const back = await save({ 'copies[0].count': '10', 'copies[1]': null })
    assert.deepEqual(messagesOn(back).slice(1), [
      'A row that you removed was meanwhile changed to “S2, 20”. Saving removes it.',
      'Copy 1: A row that you changed was meanwhile removed: “S1, 10”. Saving adds it again.',
    ])
    assert.equal((await save({}, back)).status, 303)
    assert.deepEqual(copies(), ['S1:10', 'S3:3'])
  })

  it('is still stale after it came back with an ordinary error, and again after a further change', async (t) => {
    const { books, save } = await openEdit(t)
    const invalid = await save({ title: '', price: '11' })
    books.change({ lent: true })
    const stale = await save({ title: 'Persuasion' }, invalid)
    books.change({ tags: ['third'] })
    const again = await save({}, stale)
    for (const page of [stale, again])
      assert.deepEqual(
        messagesOn(page).map((one) => CHANGED.test(one)),
        [true],
      )
    await save({}, again)
    const { title, price, lent, tags } = books.books.get(1)!
    assert.deepEqual([title, price, lent, tags], ['Persuasion', 11, true, ['third']])
  })

  it('is found by the write too, after the rollback', async (t) => {
    const log: string[] = []
    const { books, save } = await openEdit(t, { transaction: (work) => work().finally(() => log.push('ended')) })
    books.meanwhile = () => books.change({ price: 20 })
    const back = await save({ title: 'Persuasion' })
    assert.deepEqual(
      [back.status, valuesOn(back).get('title'), valuesOn(back).get('price'), log],
      [422, 'Persuasion', '20', ['ended']],
    )
  })

  it('holds nothing of a secret or a barred field, and names neither', async (t) => {
    const { client, books, page, save } = await openEdit(t)
    const baselineOf = (one = page) =>
      JSON.parse(atob(valuesOn(one).get('_form-state')!.split('.')[0]!.replaceAll('-', '+').replaceAll('_', '/')))
        .baseline
    books.change({ cost: 777, pin: '9876' })
    assert.equal(baselineOf(await client.get('/books/1/edit', PAGE)), baselineOf())
    const back = await save({ pin: '5555', cost: '1' })
    assert.equal(messagesOn(back).length, 1)
    assert.doesNotMatch(back.text, /value="(?:9876|5555)"/)
  })

  it('shows what was typed on the 404 page if the record is gone, without secrets', async (t) => {
    for (const errorViews of [undefined, [[404, 'missing']] as const]) {
      const { books, save } = await openEdit(t, { errorViews })
      books.books.clear()
      const { status, text } = await save({ title: '<b>Mine</b>', pin: 'PIN' })
      assert.equal(status, 404)
      assert.match(text, /<dt>Title<\/dt><dd>&lt;b&gt;Mine&lt;\/b&gt;<\/dd>.*<\/main>/s)
      assert.doesNotMatch(text, /PIN/)
    }
  })
})

describe('a form without its state', () => {
  it('is served if a program sends it, and held to requireVersion', async (t) => {
    const post = async (books: Books, headers = {}) =>
      (await (await serveBooks(t, {}, books)).post('/books/1', { form: { price: '1' }, headers })).status
    assert.deepEqual([await post(new Books()), await post(new Books({ requireVersion: true }))], [303, 428])
    await warningsDuring(async () => assert.equal(await post(new Books(), { 'sec-fetch-site': 'same-origin' }), 422))
  })

  it('does not run, comes back as typed, and is named in the log once', async (t) => {
    const { books, page, save } = await openEdit(t)
    const state = valuesOn(page).get('_form-state')!
    const warnings = await warningsDuring(async () => {
      for (const damaged of [null, '', state.slice(1), `x${state.slice(1)}`, `${state}x`]) {
        const back = await save({ title: 'Persuasion', '_form-state': damaged })
        assert.deepEqual([back.status, valuesOn(back).get('title'), books.writes], [422, 'Persuasion', 0])
        if (damaged === `${state}x`) assert.equal((await save({}, back)).status, 303)
      }
    })
    assert.deepEqual(
      warnings.map((one) => one.includes('f.state()')),
      [true],
    )
  })
})

describe('a page that has loaded the parent', () => {
  it("gives neither a new record's form nor a button that parent's version", async (t) => {
    const books = new Books()
    class Shelf extends MultiActionController {
      shelf() {
        return { id: 1 }
      }
      find() {
        return books.books.get(1)
      }
      @action({ load: 'shelf', form: BookForm }) list() {}
      @action({ load: 'find', version: 'version', command: BookForm }) update() {}
      @action({ load: 'find', version: 'version' }) remove() {}
    }
    const page = `{{ form().state() }}{{ url.button('remove', { id: 1 }, { label: 'Delete' }) }}`
    const views = folderWith({ 'books/list.njk': page })
    const dispatcher = new Dispatcher({ views, methodOverride: true }).resource('/books', new Shelf())
    const { status, text } = await (await serve(t, dispatcher.middleware())).get('/books', PAGE)
    assert.deepEqual([status, text.split('_form-state').length - 1], [200, 1])
  })
})

describe('url.button', () => {
  it('prints a whole form, which is refused on an error page once the record has changed', async (t) => {
    const client = await serveBooks(t)
    const page = await client.get('/books/1', PAGE)
    assert.match(
      page.text,
      /^<form method="post" action="\/books\/1[^"]*" .*data-confirm="Sure\?".*Delete &lt;it&gt;<\/button><\/form>$/,
    )
    const path = /action="([^"]*)"/.exec(page.text)![1]!
    client.books.change({})
    const refused = await send(client, path, page)
    assert.deepEqual([refused.status, client.books.writes], [422, 0])
    assert.match(refused.text, /<p>This was changed after your page was loaded[^<]*<\/p>\s*<\/main>/)
    const fresh = await client.get('/books/1', PAGE)
    const answers = await Promise.all([send(client, path, fresh), send(client, path, fresh)])
    assert.deepEqual([answers.map(({ status }) => status), client.books.writes], [[303, 303], 1])
  })
})
