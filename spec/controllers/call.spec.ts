import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { gzipSync } from 'node:zlib'
import bodyParser from 'koa-bodyparser'
import { action, Command, Dispatcher, field, MessageSource, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Call, DataBinder, Interceptor } from 'koa-multiaction'
import { SimpleFormController, WizardFormController } from 'koa-multiaction'
import { gate, openTab, outline, serveForm, views } from '../support/forms.js'
import { serve } from '../support/http.js'

class Meeting extends Command({ at: field.date() }) {}

describe('the call', () => {
  class Meetings extends MultiActionController {
    find({ value }: Call) {
      return { id: value('id', field.integer()) }
    }
    @action({ load: 'find', command: Meeting })
    async save({ command, result, record, response, url, session, message, timeZone }: Call<Meeting, { id: number }>) {
      response.status = 202
      ;(await session()).set('id', record.id)
      return {
        at: command.at,
        changed: result.changed,
        link: url('save', record),
        text: message('saved', command.at),
        timeZone,
      }
    }
    @action({ load: 'find', command: Meeting })
    old(request: ActionRequest, _response: ActionResponse, command: Meeting, record: object) {
      return {
        own: ['command', 'record', 'message', 'response'].map((name) => Reflect.get(request, name)),
        command,
        record,
      }
    }
  }
  const messages = new MessageSource({ bundles: { '': { saved: 'Saved for {0,time,HH:mm}' } } })
  const zone: Interceptor = (ctx, next) => {
    ctx.state.action.call.timeZone = ctx.get('X-Zone') || 'UTC'
    return next()
  }

  it('can be destructured, and reads and prints times in the zone that an interceptor set', async (t) => {
    const client = await serve(t, new Meetings().middleware({ messages, interceptors: [zone] }))
    const { status, json } = await client.get('/save?id=7&at=2030-01-02T09:30', { 'x-zone': 'Asia/Tokyo' })
    assert.equal(status, 202)
    assert.deepEqual(json, {
      at: '2030-01-02T00:30:00.000Z',
      changed: ['at'],
      link: '/save?id=7',
      text: 'Saved for 09:30',
      timeZone: 'Asia/Tokyo',
    })
    assert.equal((await client.get('/save?id=7&at=2030-01-02T09:30')).json.at, '2030-01-02T09:30:00.000Z')
    assert.match((await client.get('/save', { 'x-zone': 'Mars/Base' })).json.detail, /"Mars\/Base" is not a time zone/)
  })

  it('holds the command in every hook that is given it, before binding too', async (t) => {
    const seen = new Set<string>()
    const hooks = {
      initBinder({ command, result }: Call, binder: DataBinder) {
        seen.add(`initBinder ${command === binder.target && result === binder.result}`)
      },
      currentFormObject({ command }: Call, stored: Meeting) {
        seen.add(`currentFormObject ${command === stored}`)
        return new Meeting()
      },
      getPageCount({ command }: Call, draft: object) {
        seen.add(`getPageCount ${command === draft}`)
        return 1
      },
    }
    class Wizard extends WizardFormController<Meeting> {
      processFinish = () => 'done'
    }
    const actions = Object.assign(new Meetings(), { initBinder: hooks.initBinder.bind(hooks) })
    assert.equal((await (await serve(t, actions.middleware({ messages }))).get('/save?id=7&at=2030-01-02')).status, 202)
    for (const form of [
      new SimpleFormController({ commandClass: Meeting, sessionForm: true, successView: 'done' }),
      new Wizard({ commandClass: Meeting, pages: [{ view: 'when', fields: ['at'] }] }),
    ]) {
      const tab = await openTab(await serveForm(t, Object.assign(form, hooks)))
      assert.equal(outline(await tab.post('at=2030-01-02&_finish=')), '200 done')
    }
    assert.deepEqual([...seen], ['initBinder true', 'currentFormObject true', 'getPageCount true'])
  })

  it("keeps a program's own values of the same names, which change nothing for the action", async (t) => {
    const own: Interceptor = (ctx, next) => {
      Object.assign(ctx.state.action.request, { command: 1, record: 2, message: 3, response: 4, result: 5, error: 6 })
      return next()
    }
    const client = await serve(t, new Meetings().middleware({ interceptors: [own] }))
    const { json } = await client.get('/old?id=7&at=2030-01-02T09:30Z')
    assert.deepEqual(json, { own: [1, 2, 3, 4], command: { at: '2030-01-02T09:30:00.000Z' }, record: { id: 7 } })
  })
})

describe('bytes()', () => {
  class Hooks extends MultiActionController {
    @action() async echo({ bytes, body }: Call) {
      const [first, second] = await Promise.all([bytes(), bytes()])
      return { hex: first.toString('hex'), isSame: first.equals(second), body }
    }
  }
  const early: Interceptor = async (ctx, next) => (await ctx.state.action.call.bytes(), next())
  const sent = (type: string, body: string | Buffer, more = {}) => ({
    body,
    headers: { 'content-type': type, ...more },
  })

  it('gives the body as it was sent, of any type, to an action or an interceptor, and behind koa-bodyparser', async (t) => {
    const bodies = [
      ['application/json', '{ "a" : 1.50, "b": "\\u00e9é" }\n'],
      ['application/x-www-form-urlencoded', 'a=%41+b&a=2'],
      ['application/xml', '<a> b </a>'],
      ['application/octet-stream', Buffer.from([0, 255, 254])],
      ['text/plain', ''],
    ] as const
    const setups = [
      [new Hooks().middleware()],
      [new Hooks().middleware({ interceptors: [early] })],
      [bodyParser(), new Hooks().middleware()],
    ]
    for (const middleware of setups) {
      const client = await serve(t, ...middleware)
      for (const [type, body] of bodies) {
        const { json } = await client.post('/echo', sent(type, body))
        assert.deepEqual([json.hex, json.isSame], [Buffer.from(body).toString('hex'), true], type)
      }
      const { json } = await client.post(
        '/echo',
        sent('application/json', gzipSync('{"a":1}'), { 'content-encoding': 'gzip' }),
      )
      assert.deepEqual([json.hex, json.body], [Buffer.from('{"a":1}').toString('hex'), { a: 1 }])
    }
  })

  it('refuses a multipart body, one past the limit, and one whose bytes a parser in front has lost', async (t) => {
    const client = await serve(t, new Hooks().middleware({ limits: { bodySize: 200 } }))
    const multipart = new FormData()
    multipart.set('a', 'b')
    assert.equal((await client.post('/echo', { multipart })).status, 415)
    assert.equal((await client.post('/echo', sent('text/plain', 'a'.repeat(201)))).status, 413)

    const behind = await serve(t, bodyParser(), new Hooks().middleware())
    assert.equal((await behind.post('/echo', sent('application/json', '\ufeff{"a":1}'))).status, 500)
    assert.match(behind.errors[0]!.message, /left none of its bytes/)
  })
})

describe('the steps of form controllers', () => {
  it('let one action have the lock of its session', async (t) => {
    const first = gate()
    const order: string[] = []
    class Account extends MultiActionController {
      @action() async start({ session }: Call) {
        await session()
      }
      @action({ synchronizeOnSession: true }) async pay({ parameters }: Call) {
        if (parameters.has('slowly')) await first.pass()
        order.push(parameters.has('slowly') ? 'slow' : 'quick')
      }
    }
    const client = await serve(t, new Account().middleware())
    await client.get('/start')
    const slow = client.post('/pay?slowly')
    await first.reached
    const quick = client.post('/pay')
    assert.equal((await client.get('/start')).status, 204)
    first.open()
    await Promise.all([slow, quick])
    assert.deepEqual(order, ['slow', 'quick'])
  })

  it('still submit once if an action hands its request to a form controller', async (t) => {
    let submits = 0
    const form = new SimpleFormController({ commandClass: Meeting, sessionForm: true, successView: 'done' })
    form.doSubmitAction = () => new Promise((resolve) => setTimeout(resolve, 10, submits++))
    class Front extends MultiActionController {
      @action() form(call: Call) {
        return form.handleRequest(call, call.response)
      }
    }
    const tab = await openTab(await serve(t, new Dispatcher({ views }).map('/*', new Front()).middleware()))
    const answers = await Promise.all([1, 2, 3].map(() => tab.post('at=2030-01-02T09:30')))
    assert.deepEqual([answers.map(outline), submits], [Array(3).fill('200 done'), 1])
  })
})
