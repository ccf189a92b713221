import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { it } from 'node:test'
import { setImmediate } from 'node:timers/promises'
import { Command, dateEditor, Dispatcher, field, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Actions, DataBinder, Editor } from 'koa-multiaction'
import { serve } from '../support/http.js'

class Trip extends Command({
  from: field.date().optional(),
  to: field.date({ pattern: 'MMM d, yyyy' }).optional(),
  price: field.number({ localized: true, minimum: 1000 }).optional(),
}) {}

class Trips extends MultiActionController {
  static actions: Actions = { save: { command: Trip } }

  override async initBinder(request: ActionRequest, binder: DataBinder) {
    const pattern = request.parameters.get('pattern')
    if (pattern) binder.registerCustomEditor(Date, dateEditor(pattern))
    await setImmediate()
  }

  save(_request: ActionRequest, _response: ActionResponse, trip: Trip) {
    return { trip }
  }
}

const MARCH_4 = '2020-03-04T00:00:00.000Z'
const APRIL_3 = '2020-04-03T00:00:00.000Z'

it("puts initBinder's editor before the field's, and that before the dispatcher's", async (t) => {
  const client = await serve(t, new Trips().middleware({ editors: [[Date, dateEditor('d/M/y')]] }))
  const trip = async (query: string) => (await client.get(`/save?${query}`)).json.trip
  assert.deepEqual(await trip('from=4/3/2020&to=Mar+4,+2020'), { from: MARCH_4, to: MARCH_4 })
  assert.deepEqual(await trip('from=4/3/2020&to=4/3/2020&pattern=M/d/y'), { from: APRIL_3, to: APRIL_3 })
})

it('never lets an editor that was registered for one request reach another', async (t) => {
  const client = await serve(t, new Trips().middleware({ editors: [[Date, dateEditor('d/M/y')]] }))
  const patterns = Array.from({ length: 20 }, (_, index) => (index % 2 === 0 ? 'M/d/y' : ''))
  const answers = await Promise.all(patterns.map((pattern) => client.get(`/save?from=4/3/2020&pattern=${pattern}`)))
  assert.deepEqual(
    answers.map(({ json }) => json.trip.from),
    patterns.map((pattern) => (pattern ? APRIL_3 : MARCH_4)),
  )
})

it("reads and prints a class by the dispatcher's editor, and does not start without one", async (t) => {
  class Code {
    constructor(readonly letters: string[]) {}
  }
  class Coded extends Command({ code: field.of(Code) }) {}
  class Codes extends MultiActionController {
    static actions: Actions = { save: { command: Coded } }
    save(_request: ActionRequest, _response: ActionResponse, coded: Coded) {
      return { coded, count: coded.code.letters.length }
    }
  }
  const editor: Editor<Code> = { parse: (text) => new Code(text.split('-')), print: (code) => code.letters.join('-') }
  const client = await serve(t, new Codes().middleware({ editors: [[Code, editor]] }))
  assert.deepEqual((await client.get('/save?code=a-b')).json, { coded: { code: 'a-b' }, count: 2 })
  assert.throws(() => new Dispatcher().map('/*', new Codes()), /Coded\.code has no editor/)
})

it("binds in the request's locale and the dispatcher's time zone, and words errors from its files", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'messages-'))
  t.after(() => rmSync(folder, { recursive: true }))
  writeFileSync(join(folder, 'messages_de.properties'), 'price=Preis\ntypeMismatch.java.util.Date=Kein Datum')
  const options = { locales: ['en', 'de'], timeZone: 'Europe/Berlin', messages: join(folder, 'messages') }
  const client = await serve(t, new Trips().middleware(options))
  const inGerman = async (query: string) => (await client.get(`/save?${query}`, { 'accept-language': 'de-AT' })).json
  assert.deepEqual((await inGerman('to=M%C3%A4rz+4,+2020&price=1.234,50')).trip, {
    to: '2020-03-03T23:00:00.000Z',
    price: 1234.5,
  })
  assert.deepEqual((await inGerman('to=x&price=1')).errors, [
    { field: 'to', code: 'typeMismatch', message: 'Kein Datum' },
    { field: 'price', code: 'minimum', message: 'Preis muss mindestens 1.000 sein' },
  ])
})
