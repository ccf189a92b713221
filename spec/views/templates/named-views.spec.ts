import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test, type TestContext } from 'node:test'
import mount from 'koa-mount'
import { Command, ContentNegotiatingViewResolver, Dispatcher, field, JsonView } from 'koa-multiaction'
import { ModelAndView, NamedViewResolver, ParameterizableViewController, redirect } from 'koa-multiaction'
import type { ActionRequest, DispatcherOptions } from 'koa-multiaction'
import { command } from '../../cli/support.js'
import { serve } from '../../support/http.js'
import { BROWSER, controllerOf, folderOf } from '../site.js'

const TEMPLATES = { 'owners/list.njk': 'Owner {{ id }}', 'owners/liste.njk': 'Halter', 'both.njk': 'Template' }

/** Gives, for the name of a view, the redirect or the text with which a site at /shop responds. */
async function siteWith(t: TestContext, options: DispatcherOptions) {
  const show = (request: ActionRequest) => new ModelAndView(request.parameters.get('view')!, 'id', 7)
  const dispatcher = new Dispatcher(options).map('/*', controllerOf({ show, other: () => 'both' }))
  const client = await serve(t, mount('/shop', dispatcher.middleware()))
  return async (view: string, more: Record<string, string> = {}) => {
    const { headers, text } = await client.get(`/shop/show?view=${view}`, { ...BROWSER, ...more })
    assert.ifError(client.errors[0])
    return headers.location ?? text
  }
}

describe('a name', () => {
  const named = new NamedViewResolver({
    data: new JsonView(),
    list: 'owners/list',
    alias: 'list',
    saved: 'redirect:/owners',
    onward: 'forward:/other',
    away: redirect('https://example.com/', { external: true }),
    both: 'both',
  })

  test('leads to a view, another name, a redirect or a forward', async (t) => {
    const show = await siteWith(t, { views: [named, folderOf(t, TEMPLATES)] })
    assert.deepEqual(
      await Promise.all(['data', 'alias', 'saved', 'onward', 'away', 'both'].map((name) => show(name))),
      ['{"id":7}', 'Owner 7', '/shop/owners?id=7', 'Template', 'https://example.com/', 'Template'],
    )
  })

  test('is followed inside a negotiating resolver', async (t) => {
    const views = new ContentNegotiatingViewResolver({ views: [named, folderOf(t, TEMPLATES)] })
    const show = await siteWith(t, { views })
    assert.equal(await show('list'), 'Owner 7')
    assert.equal(await show('list', { accept: 'application/json' }), '{"id":7}')
    assert.equal(await show('saved', { accept: 'application/json' }), '/shop/owners?id=7')
  })

  test('yields to an earlier resolver', async (t) => {
    const views = [folderOf(t, TEMPLATES), new NamedViewResolver({ both: 'redirect:/', list: 'owners/list' })]
    const show = await siteWith(t, { views })
    assert.deepEqual([await show('both'), await show('list')], ['Template', 'Owner 7'])
  })

  test('cannot lead in a circle, or to nothing', async (t) => {
    assert.throws(() => new NamedViewResolver({ a: 'b', b: 'a' }), /circle: "a" to "b" to "a"/)
    assert.throws(() => new NamedViewResolver({ a: {} as never }), /"a" needs a view/)
    const show = await siteWith(t, { views: [new NamedViewResolver({ a: 'b' }), new NamedViewResolver({ b: 'a' })] })
    await assert.rejects(show('a'), /circle/)
  })
})

describe('a views.properties', () => {
  const fromFiles = (t: TestContext, files: Record<string, string>, options = {}) =>
    NamedViewResolver.fromFile(join(folderOf(t, files), 'views.properties'), options)

  test("is read in Spring's format, with parents, redirects and locales", async (t) => {
    const files = {
      'views.properties': `page.(class)=org.springframework.web.servlet.view.JstlView
        owners.(parent)=page
        owners.url=/WEB-INF/jsp/owners/list.jsp\u0020
        toOwner.class=org.springframework.web.servlet.view.RedirectView
        toOwner.url=/owner.htm
        inMount.(parent)=toOwner
        inMount.contextRelative=True
        bare.(parent)=inMount
        bare.exposeModelAttributes=false
        report.(class)=shop.OwnersPdfView
        owner.saved=redirect:/owners`,
      'views_de.properties': 'owners.url=/WEB-INF/jsp/owners/liste.jsp',
    }
    const named = fromFiles(t, files, { views: { report: new JsonView() } })
    const show = await siteWith(t, { views: [named, folderOf(t, TEMPLATES)], locales: ['en', 'de-AT'] })
    const names = ['owners', 'toOwner', 'inMount', 'bare', 'report', 'owner.saved']
    assert.deepEqual(await Promise.all(names.map((name) => show(name))), [
      'Owner 7',
      '/owner.htm?id=7',
      '/shop/owner.htm?id=7',
      '/shop/owner.htm',
      '{"id":7}',
      '/shop/owners?id=7',
    ])
    assert.equal(await show('owners', { 'accept-language': 'de' }), 'Halter')
  })

  test("lays a view's attributes under the model, and does not take a template's name for a logical one", async (t) => {
    const text = `layout.url=/WEB-INF/jsp/page.jsp
      home.(parent)=layout
      home.attributesCSV=title=[Home, sweet],\\
        id=[0]
      home.attributesMap[nav.main]=x
      home.attributesMap[nav]=top
      page=redirect:/
      lost.url=lost.jsp`
    const views = [
      fromFiles(t, { 'views.properties': text }),
      folderOf(t, { 'page.njk': '{{ title }} {{ nav }} {{ id }}' }),
    ]
    const show = await siteWith(t, { views })
    assert.equal(await show('home'), 'Home, sweet top 7')
    await assert.rejects(show('lost'), /shows the template "lost", which no resolver has/)
  })

  test("fills the placeholders of a redirect's URL from the model, or else from the path variables", async (t) => {
    const text = `to.(class)=RedirectView
      to.url=/{shop}/{owner}/pets#{tab}
      to.statusCode=PERMANENT_REDIRECT
      lost.(parent)=to
      lost.url=/{pet}`
    class Owners extends ParameterizableViewController {
      override handleRequest = () => new ModelAndView(this.getViewName()!, { owner: '/a?b', tab: 2, page: 3 })
    }
    const dispatcher = new Dispatcher({ views: fromFiles(t, { 'views.properties': text }) })
    for (const viewName of ['to', 'lost']) dispatcher.map(`/${viewName}/{shop}/{owner}`, new Owners({ viewName }))
    const client = await serve(t, dispatcher.middleware())
    const { status, headers } = await client.get('/to/north/7')
    assert.deepEqual([status, headers.location], [308, '/north/%2Fa%3Fb/pets?page=3#2'])
    await client.get('/lost/north/7')
    assert.match(client.errors[0]!.message, /needs "pet" in the model/)
  })

  test('may have its templates below another prefix', async (t) => {
    const named = fromFiles(t, { 'views.properties': 'a.url=/site/both.jsp' }, { prefix: '/site/' })
    const show = await siteWith(t, { views: [named, folderOf(t, TEMPLATES)] })
    assert.equal(await show('a'), 'Template')
  })

  test('is followed by check, which reports a template that is missing', async (t) => {
    const named = fromFiles(t, { 'views.properties': 'a.url=both.jsp\nb.url=lost.jsp' })
    const dispatcher = new Dispatcher({ views: [named, folderOf(t, TEMPLATES)] })
    for (const viewName of ['a', 'b']) dispatcher.map(`/${viewName}`, new ParameterizableViewController({ viewName }))
    assert.match((await command(dispatcher, 'check')).text, /error: .* the template "lost".*\n1 error, 0 warnings/)
  })

  test('may have another extension', async (t) => {
    const named = NamedViewResolver.fromFile(join(folderOf(t, { 'VIEWS.TXT': 'a=redirect:/b' }), 'VIEWS.TXT'))
    assert.equal(await (await siteWith(t, { views: named }))('a'), '/shop/b?id=7')
  })

  test('names the line of a view that cannot be made', (t) => {
    const read = (text: string) => () => fromFiles(t, { 'views.properties': text })
    assert.throws(read('\nreport.(class)=shop.Report'), /views\.properties:2: the view "report" is neither/)
    assert.throws(read('a.url=a\na.(abstract)=maybe'), /views\.properties:2: .* must be true or false/)
    assert.throws(read('a.class=RedirectView\na.url=/\na.statusCode=MOVED'), /properties:3: "MOVED" is not the status/)
    assert.throws(read('a=b\nsaved='), /views\.properties:2: "saved" needs/)
    assert.throws(read('a.(parent)=b'), /views\.properties:1: the parent "b" of "a" is not defined/)
    assert.throws(read('a.(parent)=b\nb.(parent)=a'), /leads in a circle/)
    assert.throws(() => fromFiles(t, {}), /There is no .*views\.properties/)
  })
})

describe('a ModelAndView', () => {
  test('takes a name and a value, even one that looks like options', () => {
    const answer = new ModelAndView('view', 'order', { status: 'open' })
    assert.deepEqual([answer.model, answer.status], [{ order: { status: 'open' } }, undefined])
  })

  test('adds values without changing the model that it was given', () => {
    const shared = { a: 1 }
    const answer = new ModelAndView('view', shared).addObject('b', 2).addAllObjects(new Map([['a', 3]]))
    assert.deepEqual([answer.addAllObjects(null).model, shared], [{ a: 3, b: 2 }, { a: 1 }])
    assert.throws(() => answer.addObject(shared as never, 1), /needs a name/)
    assert.throws(() => new ModelAndView('view', []).addObject('a', 1), /A list has no names/)
  })

  test("does not copy a command's secrets into a model", () => {
    class Login extends Command({ name: field.string(), password: field.string({ secret: true }) }) {}
    const login = new Login({ name: 'Ada', password: 'hush' })
    assert.deepEqual(new ModelAndView('view', login).addObject('a', 1).model, { name: 'Ada', a: 1 })
  })
})
