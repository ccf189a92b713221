import assert from 'node:assert/strict'
import { rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { it, type TestContext } from 'node:test'
import { Command, field, ModelAndView, NunjucksViewResolver, redirect } from 'koa-multiaction'
import { folderOf, rendered, siteOf } from '../site.js'

type Options = Partial<ConstructorParameters<typeof NunjucksViewResolver>[0]>

class Login extends Command({ name: field.string(), password: field.string({ secret: true }) }) {}

/** Renders the templates below `views/` by name, with the query as `who`. An error is given as a rejection. */
async function pagesOf(t: TestContext, files: Record<string, string | Uint8Array>, options?: Options) {
  const root = join(folderOf(t, files), 'views')
  const views = new NunjucksViewResolver({ root, ...options })
  const client = await siteOf(
    t,
    {
      show: ({ parameters }) =>
        new ModelAndView(parameters.get('view')!, { command: new Login({ name: parameters.get('who') ?? 'Ann' }) }),
    },
    { views },
  )
  async function page(view: string, who = 'Ann') {
    const { status, text } = await client.get(`/show?${String(new URLSearchParams({ view, who }))}`)
    if (status === 500) throw client.errors.pop()!
    return text
  }
  return Object.assign(page, { root })
}

const WHO = "{{ form().field('name').value }}"

it('has the helpers in layouts, includes, macros and call blocks', async (t) => {
  const all = `${WHO} {{ url('show') }} {{ message('required', 'It') }} {{ locale }} {{ flash | length }};`
  const page = await pagesOf(t, {
    'views/layout.njk': `${all}{% block body %}{% endblock %}`,
    'views/macros.njk': `{% macro all() %}${all}{% endmacro %}{% macro around() %}{{ caller() }}{% endmacro %}`,
    'views/a/part.njk': all,
    'views/a/page.njk': `{% extends "layout.njk" %}{% import "../macros.njk" as m %}{% block body -%}
      {% for n in [1, 2] %}{% include "./part.njk" %}{% endfor %}{{ m.all() }}{% call m.around() %}${all}{% endcall -%}
      {% include "none.njk" ignore missing %}{% endblock %}`,
  })
  assert.equal(await page('a/page'), 'Ann /show It is required en 0;'.repeat(5))
})

it("escapes by default, and lets a model's key shadow a helper", async (t) => {
  const html = await rendered(t, '{{ message }} {{ url }} {{ form }}', { message: '<b>', url: 1, form: 2 })
  assert.equal(html, '&lt;b&gt; 1 2')
})

it('shows the flash of the redirect that led here', async (t) => {
  const views = folderOf(t, { 'list.njk': '[{{ flash.saved }}]' })
  const client = await siteOf(
    t,
    { save: () => redirect('/list', { flash: { saved: '<a>' } }), list: () => ({}) },
    { views },
  )
  await client.post('/save')
  assert.equal((await client.get('/list')).text, '[&lt;a&gt;]')
  assert.equal((await client.get('/list')).text, '[]')
})

it('takes a Map or an instance of a class as the model, also through a forward', async (t) => {
  class Cart {
    readonly #items = [1, 2]
    get total() {
      return this.#items.length
    }
    times(factor: number) {
      return this.#items.length * factor
    }
  }
  assert.equal(await rendered(t, '{{ total }} {{ times(3) }}', new Cart()), '2 6')
  assert.equal(await rendered(t, '{{ total }}', new Map([['total', 4]])), '4')
  const client = await siteOf(
    t,
    {
      cart: () => new Cart(),
      note: () => ({ note: 'n' }),
      toCart: () => new ModelAndView('forward:/cart', { note: 'n' }),
      toNote: () => new ModelAndView('forward:/note', new Cart()),
    },
    { views: folderOf(t, { 'cart.njk': '{{ total }}{{ note }}', 'note.njk': '{{ total }}{{ note }}' }) },
  )
  for (const url of ['/toCart', '/toNote']) assert.equal((await client.get(url)).text, '2n')
})

it('dumps JSON that cannot end a script, without secrets', async (t) => {
  const model = { data: [new Login({ name: "</script>'", password: 'hunter2' })] }
  assert.equal(await rendered(t, '{{ data | dump | safe }}', model), String.raw`[{"name":"\u003c/script\u003e\u0027"}]`)
})

it('takes a prefix, a suffix, and filters and globals of your own', async (t) => {
  const configure: Options['configure'] = (env) => env.addFilter('twice', (x: number) => x * 2).addGlobal('url', 4)
  const page = await pagesOf(t, { 'views/p/a.html': '{{ url | twice }}' }, { prefix: 'p/', suffix: '.html', configure })
  assert.equal(await page('a'), '8')
})

it('reads nothing outside its root, by name, include or link', async (t) => {
  const page = await pagesOf(t, {
    'views-private/key.njk': 'private',
    'views/include.njk': '{% include command.name %}',
    'views/inside.njk': 'inside',
  })
  const outside = `${page.root}-private`
  symlinkSync(join(outside, 'key.njk'), join(page.root, 'file.njk'))
  symlinkSync(outside, join(page.root, 'folder'))
  symlinkSync('inside.njk', join(page.root, 'alias.njk'))
  for (const name of [
    '../views-private/key',
    'a/../../views-private/key',
    `${outside}/key`,
    'file',
    'folder/key',
    'a\0',
  ]) {
    await assert.rejects(page(name), /No resolver has the view/, name)
    await assert.rejects(page('include', `${name}.njk`), /template not found/, name)
  }
  assert.equal(await page('alias'), 'inside')
})

it('takes the names of Object.prototype for names like any other', async (t) => {
  const page = await pagesOf(
    t,
    { 'views/constructor': 'own', 'views/include': '{% include "toString" %}' },
    { suffix: '' },
  )
  assert.equal(await page('constructor'), 'own')
  await assert.rejects(page('__proto__'), /No resolver has the view/)
  await assert.rejects(page('include'), /template not found: toString/)
})

it('reads a template with a byte order mark, in UTF-16, in Latin-1 or with CRLF', async (t) => {
  const source = '{% if\r\ntrue %}Grüße\r\n{% endif %}'
  const files = {
    'views/0.njk': `\ufeff${source}`,
    'views/1.njk': Buffer.from(`\ufeff${source}`, 'utf16le'),
    'views/2.njk': Buffer.from(`\ufeff${source}`, 'utf16le').swap16(),
    'views/3.njk': Buffer.from(source, 'latin1'),
  }
  const page = await pagesOf(t, files)
  for (const name of '0123') assert.equal(await page(name), 'Grüße\r\n', name)
})

it('fails the request, with the name of the file, wherever a broken template is used', async (t) => {
  const uses = [
    '{% include X %}',
    '{% extends X %}',
    '{% import X as x %}',
    '{% for n in [1, 2] %}{% if n %}{% include X %}{% endif %}{% endfor %}',
    '{% macro m() %}{% include X %}{% endmacro %}{% for n in [1, 2] %}{{ m() }}{% endfor %}',
    '{% from "macros.njk" import m %}{{ m(X) }}',
    '{% set text %}{% include X %}{% endset %}',
  ]
  const page = await pagesOf(t, {
    ...Object.fromEntries(uses.map((use, index) => [`views/${index}.njk`, `a${use.replace('X', 'command.name')}z`])),
    'views/macros.njk': '{% macro m(name) %}{% include name %}{% endmacro %}',
    'views/syntax.njk': '{% if %}',
    'views/runtime.njk': '{{ missing() }}',
  })
  for (const [index, use] of uses.entries()) {
    await assert.rejects(page(String(index), 'syntax.njk'), /syntax\.njk/, use)
    await assert.rejects(page(String(index), 'runtime.njk'), /Unable to call `missing`/, use)
    await assert.rejects(page(String(index), 'none.njk'), /not found: none\.njk/, use)
  }
})

it('keeps the cause of an error for the log', async (t) => {
  const cause = new RangeError('Too far')
  await assert.rejects(rendered(t, '{{ go() }}', { go: () => assert.fail(cause) }), { cause })
})

it("keeps each page's helpers across an async filter or tag that calls back from another request", async (t) => {
  const waiting: (() => void)[] = []
  const together = (done: (error: null, text: string) => void) => {
    if (waiting.push(() => done(null, '|')) === 2) for (const resume of waiting.splice(0)) resume()
  }
  const configure: Options['configure'] = (env) => {
    env.addFilter('wait', (_: unknown, done) => together(done), true)
    const tag = {
      tags: ['wait'],
      parse(parser: ReturnType<typeof JSON.parse>, nodes: ReturnType<typeof JSON.parse>) {
        const { value: name } = parser.nextToken()
        const args = parser.parseSignature(null, true)
        parser.advanceAfterBlockEnd(name)
        return new nodes.CallExtensionAsync(this, 'run', args)
      },
      run: (_context: unknown, _value: unknown, done: Parameters<typeof together>[0]) => together(done),
    }
    env.addExtension('wait', tag)
  }
  const page = await pagesOf(t, { 'views/a.njk': `${WHO}{{ 1 | wait }}${WHO}{% wait 1 %}${WHO}` }, { configure })
  assert.deepEqual(await Promise.all([page('a', 'Ann'), page('a', 'Bo')]), ['Ann|Ann|Ann', 'Bo|Bo|Bo'])
})

it('fails only the request when something goes wrong in or after an async filter', async (t) => {
  const configure: Options['configure'] = (env) => {
    env.addFilter('later', (value: unknown, done) => setImmediate(() => done(null, value)), true)
    env.addFilter(
      'promised',
      (value: number) => (value ? Promise.resolve(value) : Promise.reject(new Error('No'))),
      true,
    )
  }
  const files = {
    'views/fine.njk': '{% for n in [1, 2] %}{{ n | later }}{{ n | promised }}{% endfor %}',
    'views/after.njk': "{{ 1 | later }}{{ form().input('nmae') }}",
    'views/inside.njk': '{{ 0 | promised }}',
    'views/macro.njk': '{% macro m() %}{{ 1 | later }}{% endmacro %}{{ m() }}',
  }
  const page = await pagesOf(t, files, { configure })
  assert.equal(await page('fine'), '1122')
  await assert.rejects(page('after'), /Did you mean "name"/)
  await assert.rejects(page('inside'), /No/)
  await assert.rejects(page('macro'), /did not wait for the async filter "later"/)
})

it('shows an edited, new or removed template at once, but not in production', async (t) => {
  const files = { 'views/a.njk': '{% include "part.njk" %}', 'views/part.njk': 'old' }
  const page = await pagesOf(t, files)
  const { NODE_ENV = '' } = process.env
  process.env.NODE_ENV = 'production'
  const deployed = await pagesOf(t, files).finally(() => (process.env.NODE_ENV = NODE_ENV))
  for (const one of [page, deployed]) {
    assert.equal(await one('a'), 'old')
    await assert.rejects(one('b'))
    writeFileSync(join(one.root, 'part.njk'), 'edited')
    writeFileSync(join(one.root, 'b.njk'), 'new')
  }
  assert.deepEqual([await page('a'), await page('b'), await deployed('a')], ['edited', 'new', 'old'])
  rmSync(join(page.root, 'b.njk'))
  await assert.rejects(page('b'), /No resolver has the view/)
})

it("takes a helper's name for missing where a template tests it, unless that template calls the helper", async (t) => {
  const tests = `é{# a\r\n #}{% if message %}a{% elif x or (url) %}b{% endif %}{{ 'c' if form }}\r
    {{- message or 'd' }}{{ 'e' if not url }}{{ 'f' if message is defined }}{% raw %}{% if url %}{% endraw %}{{ url and 'g' }}`
  assert.equal(await rendered(t, tests), 'éde{% if url %}')
  assert.equal(await rendered(t, tests, { message: 'M', url: 'U', form: 1 }), 'éacMf{% if url %}g')
  assert.equal(await rendered(t, "{% if url %}{{ url.path('/a') }}{% endif %}"), '/a')
})
