import assert from 'node:assert/strict'
import { test } from 'node:test'
import Koa from 'koa'
import { Command, Dispatcher, field, SimpleFormController } from 'koa-multiaction'
import { testClient, type FormValues, type SubmitOptions } from 'koa-multiaction/testing'
import { folderWith } from '../cli/support.js'
import { Books, TEMPLATES } from '../dispatch/editing/library.js'
import { describeInBrowser } from '../support/browser.js'

const EVERY_CONTROL = `<!doctype html><meta charset="utf-8"><input name="before" value="outside" form="it">
  <form id="it" method="post" action="save?a=1">
    <input type="hidden" name="state" value="a&amp;b"><input name="title" value="Emma"><input value="nameless">
    <input name="code" value="7" readonly><input name="off" value="x" disabled><input name="elsewhere" form="none">
    <fieldset disabled><legend><input name="legend" value="1"></legend><input name="barred" value="x"></fieldset>
    <input type="hidden" name="lent" value="no"><input type="checkbox" name="lent">
    <input type=checkbox name=tags value=a checked><input type=checkbox name=tags value=b>
    <input type="radio" name="size" value="s" checked><input type="radio" name="size" value="l">
    <select name="shelf"><option disabled>Choose<option> Top  shelf <option value="2">Low</select>
    <select name="many" multiple><option selected>x<option>y<optgroup disabled><option selected>z</optgroup></select>
    <textarea name="notes">\n\nOne\n&lt;two&gt;</textarea><input type="file" name="cover">
    <template><input name="row" value="x"></template><!-- <input name="comment"> -->
    <button type="button" name="script">Help</button><button name="go" value="1"> Save <b>it</b></button>
    <input type="submit" name="_cancel" value="Cancel" formaction="/cancel"><button disabled>Later</button>
  </form>
  <form action="/find?old=1"><input name="q"></form>`

async function sent(values?: FormValues, options?: SubmitOptions) {
  const app = new Koa().use(async (ctx) => {
    ctx.body =
      ctx.path === '/books/edit' ? EVERY_CONTROL : `${ctx.method} ${ctx.url} ${(await ctx.req.toArray()).join('')}`
  })
  const client = testClient(app)
  return (await client.submit(await client.open('/books/edit'), values, options)).text
}

describeInBrowser('a submit of the test client', (visit) => {
  test('is what Chromium sends, untouched and filled in', async (t) => {
    const page = await visit(t, '/')
    await page.route('**/books/*', (route) => route.fulfill({ contentType: 'text/html', body: EVERY_CONTROL }))
    const save = async () => {
      const [request] = await Promise.all([
        page.waitForRequest('**/save*'),
        page.waitForEvent('load'),
        page.getByText('Save it').click(),
      ])
      return `POST /books/save?a=1 ${request.postData()}`
    }
    await page.goto('/books/edit')
    assert.equal(await sent({}, { button: 'Save it' }), await save())

    await page.fill('[name=title]', 'Größe & 1')
    await page.fill('[name=notes]', 'a\nb')
    for (const box of ['[type=checkbox][name=lent]', '[value=a]', '[value=b]', '[value=l]']) await page.click(box)
    await page.selectOption('[name=shelf]', { label: 'Low' })
    await page.selectOption('[name=many]', ['y', 'x'])
    const values = {
      title: 'Größe & 1',
      notes: 'a\nb',
      lent: true,
      tags: 'b',
      size: 'l',
      shelf: 'Low',
      many: ['y', 'x'],
    }
    assert.equal(await sent(values), await save())
  })
})

test('the fields or the button choose the form, and a button may lead elsewhere', async () => {
  assert.equal(await sent({ q: 'a b' }), 'GET /find?q=a+b ')
  assert.equal(await sent({}, { form: 1 }), 'GET /find?q= ')
  assert.match(
    await sent({}, { button: '_cancel', extra: { row: '1' } }),
    /^POST \/cancel .*cover=&_cancel=Cancel&row=1$/,
  )
})

test('what a person could not do is an error that says why', async () => {
  for (const [values, options, message] of [
    [{ titel: 'x', notes: '' }, {}, /no field "titel"\. Did you mean "title"/],
    [{ titel: 'x' }, {}, /No form has "titel"/],
    [{}, {}, /Several forms fit.* it, \/find/],
    [{}, { form: 'that' }, /no form "that"/],
    [{ title: 'x' }, { button: 'Save is' }, /Did you mean "Save it"/],
    [{}, { button: 'Later' }, /"Later" is disabled/],
    [{ off: 'x' }, {}, /disabled or read-only/],
    [{ code: 8 }, {}, /disabled or read-only/],
    [{ barred: 'x' }, {}, /disabled or read-only/],
    [{ shelf: 'Choose' }, {}, /offers no "Choose"/],
    [{ size: ['s', 'l'] }, {}, /takes 1, and not 2/],
    [{ cover: 'a.png' }, {}, /takes a file/],
    [{ cover: new File(['x'], 'a.png') }, {}, /lacks enctype/],
  ] as const)
    await assert.rejects(sent(values, options), message)
})

test('a form with a version, a key and a file is sent with its state, and a double click runs once', async () => {
  const books = new Books()
  const edit = TEMPLATES['books/edit.njk'].replace(
    '<form>',
    `<form {{ url.form('update') }} enctype="multipart/form-data">`,
  )
  const views = folderWith({ ...TEMPLATES, 'books/edit.njk': edit })
  const client = testClient(new Dispatcher({ views, methodOverride: true }).resource('/books', books))
  const page = await client.open('/books/1/edit')
  books.change({ price: 20 })
  const back = await client.submit(page, { lent: true, cover: new File(['x'], 'cover.png') })
  assert.deepEqual(
    back.errors.map(({ code }) => code),
    ['recordChanged'],
  )
  const [first, second] = await Promise.all([client.submit(back), client.submit(back)])
  const { price, lent, cover } = books.books.get(1)!
  assert.deepEqual([second.redirect, books.writes, price, lent, cover], ['/books/1', 1, 20, true, 'cover.png'])
  await client.submit(await client.open(first), {}, { button: 'Delete <it>' })
  assert.equal(books.books.size, 0)
})

test('a kept form is sent with its id', async () => {
  const views = folderWith({
    'form.njk': `{% set f = form() %}<form method="post">{{ f.state() }}{{ f.groups() }}</form>`,
  })
  const commandClass = Command({ name: field.string() })
  const controller = new SimpleFormController({
    commandClass,
    sessionForm: true,
    formView: 'form',
    successView: 'redirect:/hello',
  })
  const client = testClient(controller, { views })
  assert.equal((await client.submit(await client.open('/'), { name: 'Ada' })).redirect, '/hello')
})
