import assert from 'node:assert/strict'
import { describe, test, type TestContext } from 'node:test'
import fc from 'fast-check'
import mount from 'koa-mount'
import { Dispatcher, MessageSource, templateHelpers, type ActionRequest } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { textOf } from '../../support/locales.js'
import { tsc } from '../../support/tsc.js'
import { controllerOf, folderOf, rendered } from '../site.js'

const ATTACK = `<b a="'">`
const ESCAPED = '&lt;b a=&quot;&#39;&quot;&gt;'

/** Renders a template at /shop/books/page, in a dispatcher that is mounted at /shop. */
async function mounted(t: TestContext, template: string, query = '') {
  const views = folderOf(t, { 'books/page.njk': template })
  const books = controllerOf({ page: () => ({}), remove: [{ methods: ['POST'] }, () => ({})] })
  const client = await serve(
    t,
    (ctx, next) => ((ctx.state['user'] = 'Ada'), next()),
    mount('/shop', new Dispatcher({ views }).map('/books/*', books).middleware()),
  )
  const { text } = await client.get(`/shop/books/page${query}`)
  assert.ifError(client.errors[0])
  return text
}

describe('url.path', () => {
  for (const [call, url] of [
    ["'/css/site.css'", '/shop/css/site.css'],
    ["'/'", '/shop/'],
    ["'edit.do'", 'edit.do'],
    ["'../top'", '/shop/top'],
    ["'/a b/é?x=1#top', { q: 'a&b', tag: [1, 2], no: none }", '/shop/a%20b/%C3%A9?x=1&q=a%26b&tag=1&tag=2#top'],
    ["'/owners/{id}/pets', id='a/b?', page=2", '/shop/owners/a%2Fb%3F/pets?page=2'],
    ["'//elsewhere.example/x'", '/shop/elsewhere.example/x'],
    ["'/%2e%2E/../admin'", '/shop/admin'],
    ["'javascript:alert(1)'", '/shop/books/javascript:alert(1)'],
  ]) {
    test(`${call} gives ${url}`, async (t) => assert.equal(await mounted(t, `{{ url.path(${call}) | safe }}`), url))
  }

  test('refuses a value that would change the path', async (t) => {
    await assert.rejects(mounted(t, "{{ url.path('/a/{id}', id='..') }}"), /cannot stand in a path/)
    await assert.rejects(mounted(t, '{{ url.path(missing) }}'), /needs a path/)
  })

  for (const prefix of ['', '/shop']) {
    test(`never leads out of the mount "${prefix}"`, async (t) => {
      const paths = fc.sample(
        textOf('/', '//', '\\', '..', '.', '%2e', ':', 'https:', '\t', ' ', '?', '#', 'a', '@'),
        3000,
      )
      const all = (request: ActionRequest) => paths.map((path) => templateHelpers({}, request).url.path(path))
      const middleware = new Dispatcher().map('/*', controllerOf({ all })).middleware()
      const client = await serve(t, prefix ? mount(prefix, middleware) : middleware)
      const urls: string[] = (await client.get(`${prefix}/all`)).json
      const site = `https://site.example${prefix}/`
      assert.deepEqual(
        paths.filter((_, index) => !new URL(urls[index]!, `${site}all`).href.startsWith(site)),
        [],
      )
    })
  }
})

test('url.form prints the method and action of a form', async (t) => {
  assert.equal(
    await mounted(t, `<form {{ url.form('remove', { id: '"' }, page=2) }}>`),
    '<form method="post" action="/shop/books/remove?id=%22&amp;page=2">',
  )
})

test('mvc has the parameters as text and the state, and is the only new global', async (t) => {
  const page =
    "{{ mvc.param('q') }}|{{ mvc.param('no') | default('none') }}|{{ mvc.state.user }}|{{ state }}{{ param }}"
  assert.equal(await mounted(t, page, `?q=${encodeURIComponent(ATTACK)}&q=2`), `${ESCAPED}|none|Ada|`)
})

describe('message.html', () => {
  const messages = new MessageSource({
    bundles: { '': { hello: '<i title="{0}">{0}</i>', count: '{0,choice,1#<b>one</b>|1<<b>{0}</b> for {1}}' } },
  })
  const show = (t: TestContext, call: string, value: unknown) =>
    rendered(t, `{{ message.html(${call}) }}`, { value }, { messages })

  test('keeps the markup of the message, and escapes an argument of any type', async (t) => {
    for (const value of [ATTACK, [ATTACK], { toString: () => ATTACK }, { codes: ['none'], message: ATTACK }]) {
      assert.equal(await show(t, "'hello', value", value), `<i title="${ESCAPED}">${ESCAPED}</i>`)
    }
    assert.equal(await show(t, "'count', 1200, value", ATTACK), `<b>1,200</b> for ${ESCAPED}`)
  })

  test('escapes text that does not come from a bundle', async (t) => {
    assert.equal(await show(t, 'value', ATTACK), ESCAPED)
    assert.equal(await show(t, 'value', { codes: ['none'], message: ATTACK }), ESCAPED)
  })

  test('leaves an argument that the template marked as safe', async (t) => {
    assert.equal(await show(t, "'count', 2, value | safe", '<br>'), '<b>2</b> for <br>')
  })
})

test('message() and message.html() say so when the code is missing', async (t) => {
  for (const call of ['message(mistyped)', 'message.html(mistyped)']) {
    await assert.rejects(rendered(t, `{{ ${call} }}`), /needs a code or an error, but got undefined/)
  }
})

test('a program may implement the basic helpers alone, and derive types from the constructors', () => {
  assert.equal(tsc([new URL('helpers.types.ts', import.meta.url)]), '')
})
