import assert from 'node:assert/strict'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test, type TestContext } from 'node:test'
import fc from 'fast-check'
import { ContentNegotiatingViewResolver, Dispatcher, NamedViewResolver } from 'koa-multiaction'
import { ParameterizableViewController, UrlFilenameViewController, type ViewResolver } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { BROWSER, folderOf } from '../../views/site.js'

const NAMES = ['about', 'secret', 'pages-private/secret', 'pages/faq', 'pages/help/faq', 'pages/v1.2', 'my_faq_page']

/** A folder in which each template prints its own name. */
const templates = (t: TestContext) => folderOf(t, Object.fromEntries(NAMES.map((name) => [`${name}.njk`, name])))

async function siteOf(t: TestContext, dispatcher: Dispatcher) {
  const client = await serve(t, dispatcher.middleware())
  return async (path: string) => {
    const { status, text, headers } = await client.get(path, BROWSER)
    return status === 200 ? text : `${status} ${headers.location ?? ''}`.trim()
  }
}

test('ParameterizableViewController shows its view, a redirect or the default view', async (t) => {
  const get = await siteOf(
    t,
    new Dispatcher({ views: templates(t) })
      .map('/faq', new ParameterizableViewController({ viewName: 'pages/faq' }))
      .map('/old', new ParameterizableViewController({ viewName: 'redirect:/faq' }))
      .map('/about.htm', new ParameterizableViewController()),
  )
  assert.deepEqual([await get('/faq'), await get('/old'), await get('/about.htm')], ['pages/faq', '302 /faq', 'about'])
})

describe('UrlFilenameViewController', () => {
  for (const [pattern, options, path, expected] of [
    ['/*.html', { prefix: '' }, '/about.html', 'about'],
    ['/docs/**', { prefix: 'pages/' }, '/docs/help/faq.htm', 'pages/help/faq'],
    ['/docs/*', { prefix: 'pages/' }, '/docs/faq', 'pages/faq'],
    ['/docs/*', { prefix: 'pages/' }, '/docs/v1.2.html', 'pages/v1.2'],
    ['/help/faq.htm', { prefix: 'pages/' }, '/help/faq.htm', 'pages/help/faq'],
    ['/**', { prefix: 'my_', suffix: '_page' }, '/faq.html', 'my_faq_page'],
    ['/docs/**', { prefix: 'pages/' }, '/docs/missing', '404'],
    ['/docs/**', { prefix: 'pages/' }, '/docs/help', '404'],
    ['/**', { prefix: 'pages/' }, '/', '404'],
    ['/**', { prefix: 'pages' }, '/-private/secret', '404'],
  ] as const) {
    test(`at ${pattern} with the prefix "${options.prefix}" gives ${expected} for ${path}`, async (t) => {
      const dispatcher = new Dispatcher({ views: templates(t) }).map(pattern, new UrlFilenameViewController(options))
      assert.equal(await (await siteOf(t, dispatcher))(path), expected)
    })
  }

  test('never reads a path as a redirect, a forward or a logical name', async (t) => {
    const anyName: ViewResolver = {
      resolve: (name) => ({ contentType: 'text/html', render: (_, __, response) => void (response.body = name) }),
    }
    const views = [new NamedViewResolver({ out: 'redirect:/x' }), anyName]
    const get = await siteOf(t, new Dispatcher({ views }).map('/**', new UrlFilenameViewController({ prefix: '' })))
    for (const path of ['/redirect:/x', '/forward:/x', '/redirect%3A/x', '/out', '/...html', '/a/.git/config']) {
      assert.equal(await get(path), '404', path)
    }
    assert.equal(await get('/a/b'), 'a/b')
  })

  test('shows nothing outside its prefix, by any spelling or link', async (t) => {
    const root = templates(t)
    symlinkSync(root, join(root, 'pages/up'), 'junction')
    const views = new ContentNegotiatingViewResolver({ views: root })
    const dispatcher = new Dispatcher({ views }).map('/**', new UrlFilenameViewController({ prefix: 'pages/' }))
    const get = await siteOf(t, dispatcher)
    const piece = fc.constantFrom('/', '..', '.', '%2e', '%2f', '%252e', '%5c', ';', '%00', 'up', 'help', root)
    const starts = fc.sample(fc.array(piece, { maxLength: 4 }), 150).map((pieces) => pieces.join(''))
    for (const start of ['up', '..', ...starts]) assert.match(await get(`/${start}/secret`), /^(?:308|40[04])/, start)
    assert.equal(await get('/faq'), 'pages/faq')
  })

  test('needs a prefix', () => {
    assert.throws(() => new UrlFilenameViewController(undefined as never), /needs the folder of its templates/)
    assert.throws(() => new UrlFilenameViewController({ prefix: 'redirect:' }), /cannot redirect/)
  })
})
