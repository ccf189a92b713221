import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field, type Upload } from 'koa-multiaction'
import { PAGE } from '../../dispatch/editing/library.js'
import { controlOn, serveRecord, type Values } from './site.js'

const fileOf = (key: string) =>
  field.file({
    accept: '.png',
    current: (record: Values, part: Values) => part?.[key] && { name: part[key], url: record['url'] },
  })
class Inner extends Command({ text: field.string().optional(), photo: fileOf('photo').optional() }) {}
class Row extends Command({ id: field.integer().optional(), text: field.string(), photo: fileOf('photo') }) {}
class Book extends Command({
  title: field.string(),
  cover: fileOf('cover'),
  back: fileOf('back')
    .optional()
    .check(({ size }) => (size > 9 ? 'large' : undefined)),
  inner: field.object(Inner).optional(),
  rows: field.rows(Row, { key: 'id' }).default([]),
}) {}
const RECORD = {
  version: 1,
  title: 'Emma',
  cover: '<c>$&.png',
  back: 'b.png',
  url: '/files?a&b',
  inner: { photo: 'i.png' },
  rows: [1, 2].map((id) => ({ id, text: 't', photo: `r${id}.png` })),
}
const NEW = new File(['x'], 'new.png')
const namesOn = ({ text }: { text: string }) =>
  [...text.matchAll(/Current file: (?:<a[^>]*>)?([^<]*)/g)].map(([, name]) => name)

describe('a stored file', () => {
  it('is named and linked, satisfies required, and stays undefined', async (t) => {
    const site = await serveRecord(t, Book, RECORD)
    const page = await site.page()
    assert.ok(page.text.includes('<a href="/files?a&amp;b">&lt;c&gt;$&amp;.png</a>'))
    assert.deepEqual(namesOn(page).slice(1), ['b.png', 'i.png', 'r1.png', 'r2.png'])
    assert.deepEqual([controlOn(page, 'cover').includes('required'), controlOn(page, '_cover')], [false, ''])
    assert.equal((await site.submit(page)).status, 303)
    const book = site.command() as Book
    const files: [Upload | undefined, Upload | null | undefined, unknown] = [book.cover, book.back, book.inner!.photo]
    assert.deepEqual([files, site.result!.changed], [[undefined, undefined, undefined], []])
    // @ts-expect-error A required file may be unchanged.
    book.cover satisfies Upload
  })

  it('is linked only by a URL that leads to a page', async (t) => {
    const site = await serveRecord(t, Book, RECORD)
    for (const url of ['javascript:go()', ' \x01JaVa\tScript:go()', 'data:text/html,x', 'http://[', null]) {
      site.record = { ...RECORD, url }
      assert.doesNotMatch((await site.page()).text, /<a /)
    }
  })

  it('is required where the record has none, in a new row and on a new record', async (t) => {
    const site = await serveRecord(t, Book, { ...RECORD, cover: null, back: null })
    const page = await site.page()
    assert.deepEqual([controlOn(page, 'cover').includes('required'), controlOn(page, '_back')], [true, ''])
    const again = await site.submit(page, { '_rows[0]': 'remove', 'rows[2].text': 'new' })
    assert.deepEqual([site.errors(), site.command()['back']], [['cover required', 'rows[1].photo required'], undefined])
    assert.deepEqual(namesOn(again), ['i.png', 'r2.png'])
    assert.match(controlOn(await site.client.get('/things/new', PAGE), 'cover'), /required/)
  })

  it('is removed by null in JSON, unless it is required', async (t) => {
    const site = await serveRecord(t, Book, RECORD)
    await site.write('PATCH', { back: null })
    assert.deepEqual([site.errors(), site.command()['back'], site.result!.changed], [[], null, ['back']])
    await site.write('PATCH', { cover: null })
    assert.deepEqual(site.errors(), ['cover required'])
  })

  it('keeps Remove ticked and a new file through errors and a stale form', async (t) => {
    const site = await serveRecord(t, Book, RECORD, { once: true, version: 'version' })
    const changes = { title: '', cover: NEW, _back: 'remove', '_inner.photo': 'remove' }
    const failed = await site.submit(await site.page(), changes)
    site.record = { ...RECORD, version: 2, back: 'theirs.png' }
    const stale = await site.submit(failed, { title: 'Mine' })
    assert.deepEqual([stale.status, namesOn(stale).slice(0, 3)], [422, ['new.png', 'theirs.png', 'i.png']])
    assert.match(controlOn(stale, '_back'), /checked/)
    assert.equal((await site.submit(stale, { '_inner.photo': null })).status, 303)
    const { cover, back, inner } = site.command()
    assert.deepEqual([cover.name, back, inner.photo], ['new.png', null, undefined])
  })

  it('gives way to a new file though Remove is ticked, and is still shown if that was not kept', async (t) => {
    const site = await serveRecord(t, Book, RECORD)
    const failed = await site.submit(await site.page(), { title: '', _back: 'remove', back: NEW })
    assert.equal(site.command()['back'].name, 'new.png')
    assert.match(failed.text, /b\.png<\/a><br>new\.png was not kept/)
  })

  it('is for a single file', () => {
    assert.throws(() => field.list(fileOf('x')), /current is for a single file/)
  })
})
