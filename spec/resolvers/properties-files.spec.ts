import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { pathToFileURL } from 'node:url'
import { Dispatcher, PropertiesMethodNameResolver } from 'koa-multiaction'
import { echoController, fileWith, refuses } from '../support/dispatch.js'
import { serve } from '../support/http.js'

const DOCTYPE = '<!DOCTYPE properties SYSTEM "http://java.sun.com/dtd/properties.dtd">'

const controllerOf = (methodNameResolver: PropertiesMethodNameResolver) =>
  echoController({ list: {}, show: {}, edit: {}, löschen: {}, save: { methods: ['POST'] } }, { methodNameResolver })

const utf16 = (text: string) => Buffer.from(text, 'utf16le')
const western = (text: string) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1')

describe('the same mappings come from', () => {
  const text = String.raw`# Bücher
/bücher=list
/bücher/{id\:\\d+}=GET show, POST save
/€/alle\ weg = löschen
`
  const pairs = [
    ['/bücher', 'list'],
    ['/bücher/{id:\\d+}', 'GET show, POST save'],
    ['/€/alle weg', '\n  löschen\n'],
  ]
  const elements = (name: string) => pairs.map(([key, value]) => `<${name} key="${key}">${value}</${name}>\n`).join('')
  const xml = (encoding: string) =>
    `<?xml version="1.0" encoding="${encoding}"?>\n${DOCTYPE}\n<properties>\n${elements('entry')}</properties>`
  const props = `<props>\n${elements('prop')}</props>`
  const forms: Record<string, string | Buffer> = {
    'UTF-8': text,
    'UTF-8 with a BOM': `\ufeff${text.replace('# Bücher\n', '')}`,
    'UTF-16LE': utf16(`\ufeff${text}`),
    'UTF-16BE': utf16(`\ufeff${text}`).swap16(),
    'UTF-16 without a BOM': utf16(text),
    'windows-1252': western(text),
    'ISO-8859-1': western(text.replace('€', '\\u20AC')),
    escapes: text.replace(/[^\0-~]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`),
    CRLF: text.replaceAll('\n', '\r\n'),
    'stray spaces': text.replaceAll('\n', ' \t\u00a0\n  '),
    'continued lines': text.replace(', ', ', \\\n    '),
    'a line that is there twice': `${text}/bücher : list \n`,
    "Java's XML": xml('UTF-8'),
    "Java's XML in UTF-16": utf16(`\ufeff${xml('UTF-16')}`),
    "Java's XML in windows-1252": western(xml('windows-1252')),
    '<props>': props,
    '<props> with a BOM and CRLF': `\ufeff${props.replaceAll('\n', '\r\n')}`,
    '<props> in windows-1252': western(props),
  }
  for (const [name, content] of Object.entries(forms)) {
    it(name, async (t) => {
      const client = await serve(
        t,
        controllerOf(PropertiesMethodNameResolver.fromFile(fileWith(t, content))).middleware(),
      )
      const actions = []
      for (const line of ['GET:/bücher', 'GET:/bücher/7', 'POST:/bücher/7', 'GET:/bücher/d', 'GET:/€/alle weg']) {
        const [method, path] = line.split(':')
        actions.push((await client.send(method!, encodeURI(path!))).json.action)
      }
      assert.deepEqual(actions, ['list', 'show', 'save', undefined, 'löschen'])
    })
  }

  it('another charset, if it is named', async (t) => {
    const file = pathToFileURL(fileWith(t, Buffer.from('/\xe4\xee\xec=list', 'latin1')))
    const resolver = PropertiesMethodNameResolver.fromFile(file, { encoding: 'windows-1251' })
    assert.equal(
      (await (await serve(t, controllerOf(resolver).middleware())).get(encodeURI('/дом'))).json.action,
      'list',
    )
  })
})

describe('the start stops, with file, line and remedy, at', () => {
  const faults: [line: string, ...parts: string[]][] = [
    ['/edit=edti', '"/edit" maps to "edti", which is not an action of Echo.', 'Did you mean "edit"?'],
    ['/edit=toString', 'not an action', 'Choose from list, show'],
    ['/list=show', '"/list" maps to "show", but ', 'urls.properties:2 maps it to "list"', 'Keep one line'],
    ['edit=edit', 'can never match', 'Write "/edit"'],
    ['/a%20b=edit', 'can never match', 'decoded'],
    ['/a/../b=edit', 'can never match'],
    ['/a/{id=edit', 'can never match', 'never closed'],
    ['/a?x\\=1=edit', 'can never match', 'ParameterMethodNameResolver'],
    ['/a/{id\\:(?i)x}=edit', 'can never match', "JavaScript's syntax"],
    ['/a/:id=show', '"/a/:id" can never match', 'Write {id}'],
    ['/item/{id:\\d+}=show', 'first colon', 'Write it as /item/{id\\:\\\\d+}'],
    ['/item/{id:[0-9]{2}}/x = show', 'Write it as /item/{id\\:[0-9]{2}}/x'],
    ['/item/{id:\\d+} show', 'Write it as /item/{id\\:\\\\d+}'],
    ['/item/{id\\:\\d+}=show', 'drops a single backslash', 'Write it as /item/{id\\:\\\\d+}'],
    ['/all books=list', 'reads as "/all"', 'Write it as /all\\ books'],
    ['/books:search=list', 'Write it as /books\\:search'],
    ['GET /books=show', 'Write it like /books=GET show'],
    ['/edit=', 'maps to no action'],
    ['/edit=GET', 'maps to no action'],
    ['/edit=get edit', 'in capitals'],
    ['/edit=edit # the form', 'A comment needs a line of its own'],
    ['/edit=GET edit, GET show', 'two actions for GET'],
    ['/edit=GET save', 'takes only POST'],
    ['/edit=\\u00g9', 'four hexadecimal digits'],
  ]
  for (const [line, ...parts] of faults) {
    it(line, (t) => {
      const file = fileWith(t, `# URLs\r\n/list=list\r\n\r\n${line}\r\n`)
      refuses(() => controllerOf(PropertiesMethodNameResolver.fromFile(file)).middleware(), `${file}:4: `, ...parts)
    })
  }

  it('every faulty line at once, also in XML, and only when the controller is mapped', (t) => {
    for (const [start, name, end] of [
      ['<props>', 'prop', '</props>'],
      [`${DOCTYPE}<properties>`, 'entry', '</properties>'],
    ]) {
      const lines = [
        ['/a', 'list'],
        ['/a', 'show'],
        ['/b', 'edti'],
      ].map(([key, value]) => `<${name} key="${key}">${value}</${name}>`)
      const file = fileWith(t, [start, ...lines, end].join('\n'), 'urls.xml')
      const controller = controllerOf(PropertiesMethodNameResolver.fromFile(file))
      refuses(() => new Dispatcher().map('/**', controller), `${file}:3: "/a"`, `${file}:4: "/b"`)
    }
  })

  it('a file without mappings', (t) => {
    const file = fileWith(t, '# To do\n')
    refuses(() => controllerOf(PropertiesMethodNameResolver.fromFile(file)).middleware(), `${file} has no mappings`)
  })

  it('a file that cannot be read', (t) => {
    refuses(
      () => PropertiesMethodNameResolver.fromFile('config/none.properties'),
      'there is no file',
      'none.properties',
    )
    const file = fileWith(t, '/a=list')
    refuses(() => PropertiesMethodNameResolver.fromFile(file, { encoding: 'klingon' }), file, 'klingon')
  })

  it("a map that lies wholly outside its controller's patterns", (t) => {
    const file = fileWith(t, '/list=list\n/{id}=show')
    const dispatcher = new Dispatcher().map('/shop/books/**', controllerOf(PropertiesMethodNameResolver.fromFile(file)))
    for (const start of [() => dispatcher.middleware(), () => dispatcher.router()]) {
      refuses(start, `${file}:1: the pattern "/list" can never match`, `${file}:2: `, 'only /shop/books/**', 'in full')
    }
  })
})

it("warns of just those lines that lie outside all of the controller's patterns", (t) => {
  const warn = t.mock.method(process, 'emitWarning', () => {})
  const lines = ['/books', '/books/a/b', '/**/help', '/{any}/x', '/about.json', '/shelf/', '/book/edit', '/shelf/a/b']
  const file = fileWith(t, lines.map((line) => `${line}=list\n`).join(''))
  const controller = controllerOf(PropertiesMethodNameResolver.fromFile(file))
  new Dispatcher().map('/books/**', controller).map(['/about', '/shelf/*'], controller).middleware()
  assert.deepEqual(String(warn.mock.calls[0]!.arguments[0]).match(/:\d+: /g), [':7: ', ':8: '])
})
