import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { Command, ContentNegotiatingViewResolver, dateEditor, Dispatcher, field, JsonView } from 'koa-multiaction'
import {
  NunjucksViewResolver,
  SimpleFormController,
  TwoPhaseFormController,
  WizardFormController,
} from 'koa-multiaction'
import type { ActionRequest, DataBinder } from 'koa-multiaction'
import samples from '../../../samples/dispatcher.js'
import wholesale from '../../../samples/wholesale/wholesale.js'
import { books, command, folderWith, Page, urlMap } from '../support.js'

class Book extends Command({ title: field.string() }) {}

/** The dispatcher's findings are these, in this order, each as it is printed. */
function finds(what: string, make: () => Dispatcher, ...expected: RegExp[]) {
  test(`check: ${what}`, async () => {
    const { text, isGood, data } = await command(make(), 'check')
    const lines = text.split('\n').filter((line) => /\[\w+\]$/.test(line))
    assert.equal(lines.length, expected.length, text)
    expected.forEach((pattern, index) => assert.match(lines[index]!, pattern))
    assert.equal(data.errors.length + data.warnings.length, expected.length)
    assert.equal(isGood, !/\berror: /.test(text))
  })
}

const withViews = (files: Record<string, string>) => new Dispatcher({ views: folderWith(files) })
const withMessages = (files: Record<string, string>, locales?: string[]) =>
  new Dispatcher({ messages: join(folderWith(files), 'm'), locales })
const mapped = (pattern: string, ...lines: string[]) =>
  new Dispatcher().map(pattern, books({ list: {} }, urlMap(Object.fromEntries(lines.map((line) => [line, 'list'])))))

test('the samples have no errors', async () => {
  const { data } = await command(samples, 'check')
  assert.deepEqual(data.errors, [])
  // Only the login sample is translated.
  assert.deepEqual(
    data.warnings.filter(({ code }: { code: string }) => code !== 'missingMessage'),
    [],
  )
})

test('the wholesale sample has no errors and no warnings', async () => {
  const { data } = await command(wholesale, 'check')
  assert.deepEqual([data.errors, data.warnings], [[], []])
})

test('--strict fails on a warning', async () => {
  const dispatcher = new Dispatcher().map('/list', books({ list: {}, other: {} }))
  assert.equal((await command(dispatcher, 'check')).isGood, true)
  assert.equal((await command(dispatcher, 'check', '--strict')).isGood, false)
})

finds(
  'templates that do not compile, in any folder and with any ending if they are included',
  () => withViews({ 'a/b.njk': 'ok\n{% fi %}', 'c.njk': '{% include "d.html" %}', 'd.html': '{{ x', 'e.txt': '{{ x' }),
  /b\.njk:2: error: .*unknown block tag: fi \[brokenTemplate\]/,
  /d\.html.*: error: .*expected variable end/,
)
finds(
  'missing includes, parents, imports and filters',
  () =>
    withViews({
      'a/b.njk':
        '{% extends "no1.njk" %}\n{% set x %}{% include "./no2.njk" %}{% endset %}\n{% from "no3.njk" import f %}{{ 1 | nope }}',
      'a/c.njk':
        '{% include "./b.njk" %}{% include "a/b.njk" %}{% include "no" ignore missing %}{% include name | trim %}',
    }),
  /b\.njk:1: warning: There is no template "no1\.njk"/,
  /b\.njk:2: warning: There is no template "\.\/no2\.njk"/,
  /b\.njk:3: warning: There is no template "no3\.njk"/,
  /b\.njk:3: warning: There is no filter "nope"/,
)
finds('nothing about a filter that is configured', () => {
  const root = folderWith({ 'a.html': '{{ 1 | euro }}' })
  return new Dispatcher({
    views: new NunjucksViewResolver({ root, suffix: '.html', configure: (env) => env.addFilter('euro', String) }),
  })
})

class Wizard extends WizardFormController<Book> {
  processFinish() {}
}
finds(
  'configured views that are missing',
  () =>
    withViews({ 'there.njk': '' })
      .map('/a/*', books({ a: { view: 'no1' }, b: { view: 'there' }, c: {}, d: { view: 'data', produces: ['json'] } }))
      .map(
        '/no2',
        new SimpleFormController({ commandClass: Book, successView: 'forward:/no3', cancelView: 'redirect:/x' }),
      )
      .map(
        '/w',
        new Wizard({ commandClass: Book, pages: [{ view: 'no4', fields: ['title'] }], cancelView: 'forward:/a/b' }),
      ),
  /check\.spec\.ts:\d+: error: Books shows the view "no1", but there is no no1\.njk in .*\[missingView\]/,
  /"forward:\/no3", but no pattern matches/,
  /"no2"/,
  /Wizard shows the view "no4"/,
  /warning: Books\.c has the default view "a\/c"/,
)
finds(
  "a view that is missing behind negotiation, after asking the application's own resolver",
  () => {
    const own = { resolve: async (name: string) => (name === 'own' ? new JsonView() : undefined) }
    const views = new ContentNegotiatingViewResolver({ views: [folderWith({}), own] })
    return new Dispatcher({ views }).map('/*', books({ a: { view: 'own' }, b: { view: 'lost' } }))
  },
  /error: .*"lost"/,
)
finds(
  'a view resolver that cannot be asked',
  () => new Dispatcher({ views: { resolve: () => assert.fail('no tenant') } }).map('/*', books({ a: { view: 'a' } })),
  /warning: .*no tenant \[notChecked\]/,
)
finds(
  'forms with nothing to show after the submit',
  () => {
    class Own extends SimpleFormController<Book> {
      override onSubmit() {}
    }
    return new Dispatcher()
      .map('/a', new SimpleFormController({ commandClass: Book }))
      .map('/b', new TwoPhaseFormController({ commandClass: Book }))
      .map('/c', new Own({ commandClass: Book }))
      .map('/d', new SimpleFormController({ commandClass: Book, successView: 'done' }))
  },
  /warning: SimpleFormController has no successView and no onSubmit\(\)/,
  /warning: TwoPhaseFormController has no successView and no onSubmitRender\(\)/,
)

finds(
  'a pattern that another always beats',
  () =>
    new Dispatcher().map('/a/{x}', new Page()).map('/a/{y}', books({ list: {} }, { methodNameResolver: () => 'list' })),
  /warning: "\/a\/\{y\}" of Books gets no request, since \/a\/\{x\} of Page takes them all\. \[shadowedMapping\]/,
  /No URL reaches the action Books\.list/,
)
finds(
  'an action whose address another controller has',
  () => new Dispatcher().map('/a/*', books({ list: {}, show: {} })).map('/a/list', new Page()),
  /"\/a\/list" of Books gets no request, since \/a\/list of Page/,
  /No URL reaches the action Books\.list\. \[unreachableAction\]/,
)
finds(
  'lines that another line always beats',
  () => mapped('/**', '/a/{x}', '/a/{y}', '/b/{n:\\d+}', '/b/{m:[0-9]{4}}'),
  /"\/a\/\{y\}" of Books gets no request, since \/a\/\{x\} takes/,
  /"\/b\/\{m:\[0-9\]\{4\}\}" of Books gets no request/,
)
finds(
  "lines that the controller's patterns never let through",
  () => mapped('/a/*.do', '/a/{x}', '/list.do', '/a/list', '/a/b/*'),
  ...['/list.do', '/a/list', '/a/b/\\*'].map((line) =>
    RegExp(`"${line}" .*mapped only to /a/\\*\\.do\\. \\[unreachableMapping\\]`),
  ),
)
finds(
  'a URL map that would stop the start',
  () => mapped('/a/**', '/list'),
  /error: |gets only/,
  /unreachableMapping/,
  /unreachableAction/,
)
finds(
  'one of two methods with the same name that no line sends a request to',
  () => {
    const actions = { show: { name: 'item', methods: ['GET'] }, drop: { name: 'item', methods: ['DELETE'] } }
    return new Dispatcher().map('/**', books(actions, urlMap({ '/item': 'GET item' })))
  },
  /No URL reaches the action Books\.item for DELETE/,
)
for (const [pattern, ...lines] of [
  ['/**', '/a/{id:\\d+}', '/a/{slug}', '/a/new', '/a/**', '/a/*/*', '/', '/a/', '/**/edit', '/a/?'],
  [
    '/**',
    '/{n:\\d}',
    '/{n:\\d+}',
    '/{k:(en|de)}',
    '/{k:en|de|fr}',
    '/{u:[a-f\\d]{8}-[a-f\\d]{4}}',
    '/{x:(?=a)a\\p{Upper}}',
  ],
  ['/a/b/*.do', '/**/list.do', '/{x}/{y}/{z}', '/*/b/edit*', '/a/b/{id:\\d+}.do'],
  ['/{tenant}/books/**', '/acme/books/list', '/*/books/{id}', '/**/edit'],
  ['/**/*.do', '/a/b/c.do', '/a/*', '/b/**'],
] as const) {
  finds(`nothing about lines that overlap within ${pattern}: ${lines[0]} and on`, () => mapped(pattern, ...lines))
}
finds('nothing about a URL map that two controllers share', () => {
  const shared = urlMap({ '/a/x': 'list', '/b/x': 'list' })
  return new Dispatcher().map('/a/*', books({ list: {} }, shared)).map('/b/*', books({ list: {} }, shared))
})

finds(
  'broken formats, lone quotes and YYYY in messages',
  () =>
    withMessages({
      'm.properties': [
        'a={0',
        'b={0,nmber}',
        "c=It's {0}",
        'd=Hi {name}',
        'e={0,date,d MMM YYYY}',
        "f=It's fine",
        "g=It''s {0} '{'",
        'h={0,plural,=0{none} one{# book} other{# books}}',
        'i={0,plural,one{# book}}',
      ].join('\n'),
    }),
  /m\.properties:1: error: "a" cannot be shown.*\[brokenMessage\]/,
  /m\.properties:2: error: "b" cannot be shown/,
  /m\.properties:9: error: "i" cannot be shown.*needs the branch other/,
  /m\.properties:3: warning: .*\[loneQuote\]/,
  /m\.properties:4: warning: "d" can be shown only without arguments/,
  /m\.properties:5: warning: .*"d MMM YYYY".*\[weekYear\]/,
)
finds(
  'messages that a locale lacks, unless its language has them',
  () =>
    withMessages({ 'm.properties': 'a=\nb=', 'm_de.properties': 'a=\nc=', 'm_de_CH.properties': 'b=' }, [
      'en',
      'de',
      'de-CH',
      'fr',
    ]),
  /warning: The locale en lacks 1 message: c\. \[missingMessage\]/,
  /m_de\.properties: warning: The locale de lacks 1 message: b\./,
  /warning: The locale fr lacks 3 messages: a, b, c\./,
)
finds(
  'YYYY in fields, in the editors of the dispatcher and in initBinder',
  () => {
    class Line extends Command({ due: field.list(field.date({ pattern: 'MM/YY' })) }) {}
    class Order extends Command({
      line: field.object(Line),
      day: field.date({ pattern: "yyyy 'Y'" }),
    }) {}
    const own = Object.assign(books({ save: { methods: ['POST'], command: Order } }), {
      initBinder: (_: ActionRequest, binder: DataBinder) =>
        binder.registerCustomEditor(Date, 'day', dateEditor('MMM d, YYYY')),
    })
    const needy = Object.assign(books({ save: { methods: ['POST'], command: Book } }), {
      initBinder: () => assert.fail('no user'),
    })
    return new Dispatcher({ editors: [[Date, dateEditor('d.M.YYYY')]] }).map('/a/*', own).map('/b/*', needy)
  },
  /warning: An editor of the dispatcher has the date pattern "d\.M\.YYYY"/,
  /warning: Line\.due has the date pattern "MM\/YY"/,
  /warning: An editor of Books has the date pattern "MMM d, YYYY"/,
)
