import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { describe, test } from 'node:test'
import { gunzipSync } from 'node:zlib'
import {
  Command,
  CommandController,
  Controller,
  field,
  SimpleFormController,
  WizardFormController,
} from 'koa-multiaction'
import type { ActionRequest, ActionResponse, DataBinder } from 'koa-multiaction'
import { openTab, outline, serveForm } from '../../support/forms.js'
import { BROWSER } from '../../views/site.js'
import { ask, fieldsOf, ORDER, send, shop, valuesOf } from './shop.js'

describe("the script's questions", () => {
  test('give at most 20 keys and labels, and nothing else of a record', async (t) => {
    const client = await shop(t)
    const headers = { 'form-question': 'field=lines%5B9%5D.buyer&text=ada' }
    const answer = await client.post(ORDER, { form: 'title=Changed', headers })
    assert.deepEqual(answer.json, { choices: [{ key: '1', label: 'Ada Lovelace' }] })
    assert.equal(answer.headers['cache-control'], 'no-store')
    assert.equal(((await ask(client, ORDER, 'watchers', { form: 'watchers=Person' })) as string[]).length, 20)
    assert.deepEqual(client.saved, [])
  })

  test('give dependent choices for what was sent, or else for the record', async (t) => {
    const client = await shop(t)
    assert.deepEqual(await ask(client, ORDER, 'region'), ['Bavaria', 'Saxony'])
    assert.deepEqual(await ask(client, ORDER, 'region', { form: 'country=fr' }), ['Brittany'])
    assert.deepEqual(await ask(client, ORDER, 'region', { form: 'country=' }), [])
    assert.deepEqual(await ask(client, ORDER, 'city', { form: 'country=fr&region=br' }), ['Rennes'])
    assert.deepEqual(await ask(client, ORDER, 'city', { form: 'country=de&region=br' }), [])
  })

  test('do not use the key of once', async (t) => {
    const client = await shop(t)
    const { text: page } = await client.get(`${ORDER}/edit`, BROWSER)
    assert.deepEqual(await ask(client, ORDER, 'owner', { form: valuesOf(page, { owner: 'Ada' }) }), ['Ada Lovelace'])
    assert.deepEqual(client.calls, ['Ada'])
    assert.equal((await send(client, page)).status, 303)
    assert.equal(client.saved.length, 1)
  })

  test('are only about references that the request may bind, and ignore values that it may not', async (t) => {
    const client = await shop(t, { update: { allowedFields: ['title', 'region'] } })
    for (const name of ['owner', 'lines[0].buyer', 'title', 'nothing', '', 'lines[x].buyer'])
      assert.equal(await ask(client, ORDER, name), 400, name)
    assert.deepEqual(await ask(client, ORDER, 'region', { form: 'country=fr' }), ['Bavaria', 'Saxony'])
    assert.deepEqual(client.calls, [])
  })

  test('pass the origin guard, the login, the interceptors, load and allow', async (t) => {
    const client = await shop(t, {
      update: { allow: ({ ctx }) => ctx.get('x-user') === 'ada' },
      options: {
        authenticate: ({ ctx }) => (ctx.get('x-user') ? ({ id: ctx.get('x-user') } as never) : undefined),
        loginUrl: '/login',
        interceptors: [(ctx, next) => (ctx.get('x-closed') ? ctx.throw(429) : next())],
      },
    })
    const as = (headers: Record<string, string>, path = ORDER) =>
      ask(client, path, 'owner', { form: 'owner=Ada', headers })
    assert.equal(await as({ 'x-user': 'ada', 'sec-fetch-site': 'cross-site' }), 403)
    assert.equal(await as({ 'x-user': 'ada', 'x-closed': 'yes' }), 429)
    assert.equal(await as({ 'x-user': 'ada' }, '/shop/orders/2'), 404)
    assert.equal(await as({ 'x-user': 'bob' }), 403)
    assert.deepEqual(client.calls, [])
    assert.deepEqual(await as({ 'x-user': 'ada' }), ['Ada Lovelace'])
    const { text: page } = await client.get(`${ORDER}/edit`, { ...BROWSER, 'x-user': 'ada' })
    const headers = { ...BROWSER, 'form-question': 'field=owner' }
    const loggedOut = await client.post(ORDER, { form: valuesOf(page), headers })
    assert.deepEqual([loggedOut.status, loggedOut.headers['set-cookie']], [401, undefined])
  })

  test('never run an action that has no command', async (t) => {
    const client = await shop(t)
    assert.equal((await client.send('DELETE', ORDER, { headers: { 'form-question': 'field=owner' } })).status, 403)
    assert.deepEqual(client.removed, [])
  })
})

describe('questions to the other controllers', () => {
  const { person, country, region } = fieldsOf()
  class Trip extends Command({ owner: person, country, region, guide: person.optional() }) {}
  class Locked extends Command({ owner: person.writableIf(() => false), note: field.string() }) {}

  test('a kept form stays as it was, and can still be submitted', async (t) => {
    const done: unknown[] = []
    class Form extends SimpleFormController<Trip> {
      override initBinder(_request: ActionRequest, binder: DataBinder) {
        binder.disallowedFields = ['guide']
      }
      override doSubmitAction(trip: Trip) {
        done.push(JSON.stringify(trip))
      }
    }
    const client = await serveForm(t, new Form({ commandClass: Trip, sessionForm: true, successView: 'done' }))
    const tab = await openTab(client)
    await tab.post('country=de&region=sn')
    assert.deepEqual(await ask(client, '/form', 'region', { form: `_form=${tab.id}` }), ['Bavaria', 'Saxony'])
    assert.deepEqual(await ask(client, '/form', 'region', { form: `_form=${tab.id}&country=fr&owner=1` }), ['Brittany'])
    assert.equal(await ask(client, '/form', 'guide', { form: `_form=${tab.id}` }), 400)
    assert.deepEqual(done, [])
    assert.equal(outline(await tab.post('owner=4')), '200 done')
    assert.deepEqual(done, ['{"owner":"4","country":"de","region":"sn"}'])
  })

  test("a wizard's page asks about its own fields, with the answers of earlier pages", async (t) => {
    class Wizard extends WizardFormController<Trip> {
      processFinish() {
        return 'done'
      }
    }
    const pages = [
      { view: 'where', fields: ['country'] },
      { view: 'who', fields: ['region', 'owner'] },
    ]
    const client = await serveForm(t, new Wizard({ commandClass: Trip, pages }))
    const tab = await openTab(client)
    assert.equal(await ask(client, '/form', 'owner', { form: `_form=${tab.id}&_page=0` }), 400)
    await tab.post('_page=0&country=fr&_target1=')
    const form = `_form=${tab.id}&_page=1&country=de&_finish=`
    assert.deepEqual(await ask(client, '/form', 'region', { form }), ['Brittany'])
    assert.equal(outline(await tab.post('_page=1&region=br&owner=1&_finish=')), '200 done')
  })

  test('a command controller answers without handle, but not for a field that writableIf bars', async (t) => {
    class Handler extends CommandController {
      handle(): never {
        assert.fail('handle was called')
      }
    }
    const open = await serveForm(t, new Handler({ commandClass: Trip }))
    assert.deepEqual(await ask(open, '/form', 'owner', { form: 'owner=Ada' }), ['Ada Lovelace'])
    assert.equal(await ask(await serveForm(t, new Handler({ commandClass: Locked })), '/form', 'owner'), 400)
  })

  test('a handleRequest of the application is neither called nor gone round', async (t) => {
    let calls = 0
    class Guarded extends SimpleFormController<Trip> {
      override handleRequest(request: ActionRequest, response: ActionResponse) {
        calls++
        return super.handleRequest(request, response)
      }
    }
    class Plain extends Controller {
      override handleRequest() {
        calls++
      }
    }
    for (const controller of [new Guarded({ commandClass: Trip }), new Plain()])
      assert.equal(await ask(await serveForm(t, controller), '/form', 'owner'), 403)
    assert.equal(calls, 0)
  })
})

describe('the script', () => {
  const sourceOf = (page: string) => /<script type="module" src="([^"]+)"/.exec(page)![1]!

  test('is served below the mount, to anyone, under its hash, in less than 8 kB', async (t) => {
    const client = await shop(t, {
      options: { authenticate: ({ ctx }) => ctx.get('x-user') !== '' && ({ id: 1 } as never) },
    })
    const path = sourceOf((await client.get(ORDER, { ...BROWSER, 'x-user': 'ada' })).text)
    assert.match(path, /^\/shop\/_mvc\/forms-[0-9a-f]{12}\.js$/)
    const { headers, bytes, type } = await client.get(path, { 'accept-encoding': 'gzip' })
    assert.deepEqual([type, headers['cache-control']], ['text/javascript', 'public, max-age=31536000, immutable'])
    assert.ok(bytes.length < 8000, `${bytes.length} bytes`)
    const older = await client.get('/shop/_mvc/forms-000000000000.js')
    assert.deepEqual([older.text, older.headers['cache-control']], [gunzipSync(bytes).toString(), 'no-cache'])
  })

  test('is what lib/browser compiles to', async (t) => {
    const client = await shop(t)
    const { text } = await client.get(sourceOf((await client.get(ORDER, BROWSER)).text))
    const compiled = execFileSync(process.execPath, ['config/browser-script.js', '--print'], { encoding: 'utf8' })
    assert.ok(text === compiled, 'Run: npm run script')
  })
})
