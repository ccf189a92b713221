import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Command, CommandController, ContentNegotiatingViewResolver, Dispatcher, field } from 'koa-multiaction'
import { MessageSource, SimpleFormController, type Actions, type DataBinder } from 'koa-multiaction'
import { books, command, folderWith, urlMap } from '../support.js'

const Line = Command({ sku: field.string() })
class User extends Command({ name: field.string(), role: field.string(), lines: field.rows(Line) }) {}
class Search extends Command({ q: field.string() }) {}
const POST = { methods: ['POST'], command: User }

/** The dispatcher has no errors, and these warnings, each as `place code message`. */
function warns(what: string, make: () => Dispatcher, ...expected: RegExp[]) {
  test(`check warns ${what}`, async () => {
    const { data, text, isGood } = await command(make(), 'check')
    const found = (data.warnings as Record<string, string>[]).filter(({ code }) => code !== 'missingDefaultView')
    assert.equal(isGood, true, text)
    assert.equal(found.length, expected.length, text)
    found.forEach(({ place, code, message }, index) => assert.match(`${place} ${code} ${message}`, expected[index]!))
  })
}

const withLists = (lists: Partial<DataBinder>, actions: Actions) =>
  new Dispatcher({ initBinder: (_request, binder) => void Object.assign(binder, lists) }).map('/*', books(actions))

warns(
  "of a misspelt name in initBinder's lists, and of an action's pattern that matches nothing",
  () => withLists({ disallowedFields: ['rolle', 'lines[*].sku'] }, { save: { ...POST, allowedFields: ['line.*'] } }),
  /unknownField disallowedFields has "rolle", .* User\. Did you mean "role"/,
  /unknownField Books\.save: allowedFields has "line\.\*"/,
)
warns('of no name that one of the commands has', () =>
  withLists({ disallowedFields: ['role', 'q'] }, { find: { methods: ['GET'], command: Search }, save: POST }),
)
warns(
  "of an action that widens initBinder's list",
  () =>
    withLists(
      { allowedFields: ['name', 'lines.*'] },
      { save: { ...POST, allowedFields: ['name', 'lines[*].sku', 'role'] } },
    ),
  /widenedFields Books\.save binds "role"/,
)

class Lookup extends CommandController<Search> {
  handle() {
    return {}
  }
}
warns(
  'of a command that a GET can send, unless that is declared',
  () =>
    new Dispatcher()
      .map('/a/*', books({ save: { command: User }, find: { methods: ['GET'], command: Search }, add: POST, list: {} }))
      .map('/b/*', books({ save: { command: User } }, { supportedMethods: ['POST'] }))
      .map('/c/*', books({ save: { command: User } }, urlMap({ '/c/save': 'POST save' })))
      .resource(
        '/d',
        books({ list: { command: Search }, create: { command: User }, close: { path: 'close', command: User } }),
      )
      .map('/e', new Lookup({ commandClass: Search }))
      .map('/f', new Lookup({ commandClass: Search, supportedMethods: ['GET'] }))
      .map('/g', new SimpleFormController({ commandClass: User, successView: 'done' })),
  /crossSiteGet Books\.save binds User from a GET.* methods: \['POST'\]/,
  /crossSiteGet Books\.close binds User/,
  /crossSiteGet Lookup binds Search from a GET.* supportedMethods/,
)

const negotiating = (options: object) => {
  const views = new ContentNegotiatingViewResolver({
    views: folderWith({ 'show.njk': '', 'list.njk': '' }),
    ...options,
  })
  return new Dispatcher({ views }).map(
    '/*',
    books({
      show: { returns: User },
      data: { returns: User },
      page: { returns: User, view: 'show', produces: ['html', 'json'] },
      list: {},
    }),
  )
}
warns('of a page where OpenAPI promises JSON', () => negotiating({}), /htmlForJson .* Books\.show, /)
warns('of no page that only a browser gets', () => negotiating({ defaultContentType: 'json' }))

const withTemplates = (files: Record<string, string>) =>
  new Dispatcher({
    views: folderWith({ 'books/edit.njk': '', ...files }),
    messages: new MessageSource({ bundles: { '': { title: 'Title' } } }),
  })
    .map('/books/*', books({ edit: { form: User }, save: { ...POST, formView: 'books/edit' } }))
    .map('/search', new Lookup({ commandClass: Search, supportedMethods: ['GET'] }))

warns(
  'of the actions, messages and fields that a template names in vain',
  () =>
    withTemplates({
      'books/edit.njk': [
        "{% set f = form() %}{{ url('sav') }}",
        "{{ url.form('save', {}, 'Boks') }}{{ url('save', controller='Lookup') }}",
        "{{ message.html('titel') }}",
        "{{ f.input('nmae') }}{{ form().label('q') }}",
      ].join('\n'),
      'part.njk':
        "{{ url('gone') }}{% set g = form('user') %}{{ g.label('name') }}{{ g.input('name') }}{{ g.input('rol') }}",
    }),
  /edit\.njk:1 unknownAction "sav" is not an action of Books\. Did you mean "save"/,
  /edit\.njk:2 unknownAction "Boks" is not a controller/,
  /edit\.njk:2 unknownAction "save" is not an action of Lookup/,
  /edit\.njk:3 unknownMessage .*"titel"\. Did you mean "title"/,
  /edit\.njk:4 unknownField User has no field "nmae"/,
  /edit\.njk:4 unknownField User has no field "q"/,
  /part\.njk:1 unknownAction "gone"/,
  /part\.njk:1 unknownField User has no field "rol"/,
)
warns('of no name that exists, is computed or belongs to something else', () =>
  withTemplates({
    'books/edit.njk':
      "{% set f = form() %}{{ f.errors('*') }}{{ f.hidden('lines[__index__].sku') }}{{ f.input('lines[' + i + '].sku') }}" +
      "{{ url() }}{{ url(name) }}{{ url.path('/x') }}{{ message('title') }}{{ message('removeRow') }}{{ form('search').input('q') }}",
    'macros.njk':
      "{% macro link(url, f) %}{{ url('x') }}{{ f.input('y') }}{% endmacro %}{% for message in all %}{{ message('z') }}{% endfor %}",
    'own.njk': "{{ form('note').input('text') }}",
  }),
)
