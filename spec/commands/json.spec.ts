import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { action, Command, ContentNegotiatingViewResolver, DataBinder, Dispatcher, field } from 'koa-multiaction'
import { JsonView, ModelAndView, MultiActionController, SimpleFormController, XmlView } from 'koa-multiaction'
import type { Call, JsonValue } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { BROWSER, folderOf, untouched } from '../views/site.js'

class Settings extends Command({ name: field.string().optional(), value: field.json().describe('Anything.') }) {}

const VALUES = [
  '{"a":[1,"1",null,{}],"__proto__":{"admin":true},"constructor":"x","toJSON":1,"a b":"</textarea>"}',
  '["list",["date",0]]',
  '[]',
  '"42"',
  '""',
  '0',
  'false',
  '1.5e+300',
]
const TEMPLATE = '{% set f = form() %}{{ f.state() }}{{ f.summary() }}{{ f.groups() }}'

class Store extends MultiActionController {
  record: { version: number; name?: string | null; value: JsonValue } = { version: 1, value: {} }

  find() {
    return this.record
  }

  @action({ command: Settings })
  echo({ command }: Call<Settings>) {
    return command
  }

  @action({ load: 'find', returns: Settings })
  show() {
    return this.record
  }

  @action({ load: 'find', version: 'version', form: Settings, view: 'form' })
  edit() {
    return {}
  }

  @action({
    load: 'find',
    version: 'version',
    command: Settings,
    formView: 'form',
    methods: ['POST', 'PATCH'],
    summary: 'Save them',
  })
  save({ command: { name, value } }: Call<Settings>) {
    this.record = { name, value, version: this.record.version + 1 }
  }
}

async function storeOf(t: TestContext) {
  const store = new Store()
  const pages = folderOf(t, { 'form.njk': TEMPLATE })
  const views = new ContentNegotiatingViewResolver({ views: pages, defaultViews: [new JsonView(), new XmlView()] })
  const dispatcher = new Dispatcher({ views }).map('/*', store)
  const client = await serve(t, dispatcher.middleware())
  const send = (path: string, type: string, body: string, accept = 'application/json', method = 'POST') =>
    client.send(method, path, { body, headers: { 'content-type': type, accept } })
  return { store, dispatcher, client, send }
}

function textareaIn(page: string) {
  const entities = { '&quot;': '"', '&lt;': '<', '&gt;': '>' }
  return /<textarea[^>]*>(.*?)<\/textarea>/s.exec(page)![1]!.replace(/&\w+;/g, (entity) => entities[entity as '&lt;'])
}

describe('field.json()', () => {
  it('takes each value from JSON, a form and its own XML, and gives it back unchanged', async (t) => {
    const { send, store, client } = await storeOf(t)
    for (const value of VALUES) {
      const json = `{"value":${value}}`
      const form = `value=${encodeURIComponent(value)}`
      assert.equal((await send('/echo', 'application/json', json)).text, json)
      assert.equal((await send('/echo', 'application/x-www-form-urlencoded', form)).text, json)
      const { text: xml } = await send('/echo', 'application/json', json, 'application/xml')
      await send('/save', 'application/xml', xml)
      assert.equal(JSON.stringify(store.record.value), value)
      assert.equal((await client.get('/show.json')).text, json)
      assert.equal((await client.get('/show.xml')).text, xml)
      assert.equal(JSON.stringify(JSON.parse(textareaIn((await client.get('/edit', BROWSER)).text))), value)
    }
    assert.equal('admin' in {}, false)
  })

  it('refuses what is no JSON, too deep, or would be rounded', async (t) => {
    const { send } = await storeOf(t)
    for (const value of ['{a:1}', '[9007199254740993]', '1e999', '['.repeat(40) + ']'.repeat(40)]) {
      const { text } = await send('/echo', 'application/x-www-form-urlencoded', `value=${value}`)
      assert.match(text, /Value must be valid JSON/)
    }
    assert.equal((await send('/echo', 'application/json', '{"value":{"id":9007199254740993}}')).status, 422)
    assert.equal((await send('/echo', 'application/json', '{"value":[87.50]}')).text, '{"value":[87.5]}')
    assert.match((await send('/echo', 'application/json', '{"value":null}')).text, /Value is required/)
    assert.ok(new DataBinder(new Settings()).bind({ value: { at: new Date() } }).hasErrors)
  })

  it('reads the text of a json column, and follows a merge patch', async (t) => {
    const { send, store, client } = await storeOf(t)
    store.record.value = '{"a":{"b":1,"c":2},"d":3}'
    assert.equal((await client.get('/show.json')).text, `{"value":${store.record.value}}`)
    await send('/save', 'application/merge-patch+json', '{"value":{"a":{"b":null,"e":4}}}', undefined, 'PATCH')
    assert.deepEqual(store.record.value, { a: { c: 2, e: 4 }, d: 3 })
  })

  it('is merged as one value when two people edit', async (t) => {
    const { store, client } = await storeOf(t)
    store.record.value = { a: 1 }
    const state = untouched((await client.get('/edit', BROWSER)).text).filter(([name]) => name !== 'name')
    store.record = { version: 2, value: { a: 2 } }
    const save = async (value: string) =>
      (await client.post('/save', { form: [...state, ['name', 'n'], ['value', value]], headers: BROWSER })).text
    assert.deepEqual(JSON.parse(textareaIn(await save('{"a":1}'))), { a: 2 })
    const both = await save('{"a":3}')
    assert.deepEqual(JSON.parse(textareaIn(both)), { a: 3 })
    assert.match(both, /meanwhile changed/)
  })

  it('outlives a kept form, and gives each command its own default', async (t) => {
    class Kept extends Command({ value: field.json().default(JSON.parse(VALUES[0]!) as JsonValue) }) {}
    class Keeper extends SimpleFormController<Kept> {
      override onSubmit(...args: unknown[]) {
        return new ModelAndView(
          new JsonView(),
          args.find((one) => one instanceof Kept),
        )
      }
    }
    const keeper = new Keeper({ commandClass: Kept, sessionForm: true, formView: 'form' })
    const views = folderOf(t, { 'form.njk': TEMPLATE })
    const client = await serve(t, new Dispatcher({ views }).map('/kept', keeper).middleware())
    const form = untouched((await client.get('/kept', BROWSER)).text)
    assert.equal((await client.post('/kept', { form, headers: BROWSER })).text, `{"value":${VALUES[0]}}`)
    assert.notEqual(new Kept().value, new Kept().value)
  })

  it('has its description in OpenAPI, as an action has its summary', async (t) => {
    const { paths, components } = JSON.parse(JSON.stringify((await storeOf(t)).dispatcher.openapi()))
    assert.equal(paths['/save'].post.summary, 'Save them')
    assert.deepEqual(components.schemas.Settings.properties.value, { description: 'Anything.' })
    assert.deepEqual(components.schemas.SettingsResult.properties.value, { description: 'Anything.' })
    const { description, schema } = paths['/echo'].get.parameters[1]
    assert.deepEqual([description, schema.type], ['Anything.', 'string'])
  })
})
