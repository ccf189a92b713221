import assert from 'node:assert/strict'
import { createHmac } from 'node:crypto'
import { describe, it, type TestContext } from 'node:test'
import { inspect } from 'node:util'
import Koa from 'koa'
import { Command, Controller, Dispatcher, field, MemoryStore, redirect } from 'koa-multiaction'
import { SimpleFormController, WizardFormController, type ActionRequest } from 'koa-multiaction'
import { openTab, outline, views } from '../../support/forms.js'
import { listen } from '../../support/http.js'

class Login extends Command({ password: field.string({ secret: true }) }) {}
class Account extends Command({ logins: field.list(field.object(Login)), name: field.string() }) {}
class Note extends Command({ text: field.string() }) {}

class SignUp extends WizardFormController<Account> {
  processFinish(_request: ActionRequest, _response: unknown, { logins }: Account) {
    return { length: logins[0]!.password.length }
  }
}

class Flashing extends Controller {
  override handleRequest({ method, flash }: ActionRequest) {
    if (method === 'GET') return { length: (flash['login'] as Login).password.length }
    return redirect('/flash', { flash: { login: new Login({ password: 'hunter2' }) } })
  }
}

async function start(t: TestContext, keys?: Koa['keys']) {
  const store = new MemoryStore()
  const { mock } = t.mock.method(store, 'set')
  const pages = ['logins', 'name'].map((name) => ({ view: name, fields: [name] }))
  const dispatcher = new Dispatcher({ views, store })
    .map('/form', new SignUp({ commandClass: Account, pages }))
    .map('/note', new SimpleFormController({ commandClass: Note, sessionForm: true }))
    .map(
      '/unnamed',
      new SimpleFormController({ commandClass: Command({ pin: field.string({ secret: true }) }), sessionForm: true }),
    )
    .map('/flash', new Flashing())
  const client = await listen(t, Object.assign(new Koa(), { keys }).use(dispatcher.middleware()))
  const { post } = await openTab(client)
  await post('logins[0].password=hunter2&_target1=')
  const written = (start: string) => mock.calls.map((call) => call.arguments).filter(([key]) => key.startsWith(start))
  const texts = (start: string) => written(start).map(([, text]) => text)
  return { client, store, written, texts, finish: () => post('name=Ada&_finish=') }
}

const isSealed = (text: string) =>
  Object.keys(JSON.parse(text)).join() === 'v,sealed' &&
  !Buffer.from(JSON.parse(text).sealed, 'base64url').includes('hunter2')

describe('a form with a secret field', () => {
  const keygrip = { sign: (data: string) => createHmac('sha1', 'key').update(data).digest('base64url') }
  for (const [kind, keys] of Object.entries({ 'a list of keys': ['key'], 'a Keygrip': keygrip as never })) {
    it(`is sealed from its first page to its stored response, with ${kind}`, async (t) => {
      const { texts, finish } = await start(t, keys)
      assert.deepEqual([(await finish()).json.length, (await finish()).json.length], [7, 7])
      assert.ok(texts('form:').length > 2 && texts('form:').every(isSealed))
    })
  }

  it('opens after the keys were rotated, and has expired once its key is gone', async (t) => {
    const rotated = await start(t, ['old'])
    rotated.client.app.keys = ['new', 'old']
    assert.equal((await rotated.finish()).json.length, 7)
    rotated.client.app.keys = ['new']
    assert.equal((await rotated.finish()).json.length, 7)
    const dropped = await start(t, ['old'])
    dropped.client.app.keys = ['new']
    assert.match(outline(await dropped.finish()), /formExpired/)
  })

  it("does not open in another form's place, or once it has been changed", async (t) => {
    const { client, store, written, finish } = await start(t, ['key'])
    const [key, text] = written('form:').at(-1)!
    const other = await openTab(client)
    await store.set(written('form:').at(-1)![0], text, 60)
    assert.match(outline(await other.post('name=Ada&_finish=')), /formExpired/)
    await store.set(key, `${text.slice(0, -10)}${text.at(-10) === 'A' ? 'B' : 'A'}${text.slice(-9)}`, 60)
    assert.match(outline(await finish()), /formExpired/)
  })

  it('is sealed if its class has no name of its own', async (t) => {
    const { client, texts } = await start(t, ['key'])
    await (await openTab(client, '/unnamed')).post('pin=')
    assert.ok(texts('form:').every(isSealed))
  })

  it('is plain text without keys, and opens once there are some', async (t) => {
    const { client, texts, finish } = await start(t)
    assert.match(texts('form:').at(-1)!, /hunter2/)
    client.app.keys = ['key']
    assert.equal((await finish()).json.length, 7)
    assert.ok(isSealed(texts('form:').at(-1)!))
  })
})

it('seals flash attributes that hold a secret field, and neither a session nor a form without one', async (t) => {
  const { client, texts } = await start(t, ['key'])
  await client.post('/flash')
  assert.equal((await client.get('/flash')).json.length, 7)
  await openTab(client, '/note')
  assert.deepEqual(
    ['flash:', 'session:', 'form:'].map((start) => isSealed(texts(start).at(-1)!)),
    [true, false, false],
  )
})

describe('app.keys that hold something that is no key', () => {
  async function warningsWith(t: TestContext, keys: unknown) {
    const { mock } = t.mock.method(process, 'emitWarning', () => undefined)
    const { texts, finish } = await start(t, keys as never)
    assert.equal((await finish()).json.length, 7)
    return { warnings: mock.calls.map((call) => String(call.arguments[0])), isSealed: texts('form:').every(isSealed) }
  }

  for (const keys of [[undefined], [''], [null], [], [7], [['key']], 'key', '', null, new Set(['key'])]) {
    it(`are named once in a warning when a secret is stored as plain text: ${inspect(keys)}`, async (t) => {
      const { warnings } = await warningsWith(t, keys)
      assert.equal(warnings.length, 1)
      assert.match(warnings[0]!, /app\.keys has no usable key.*plain text/)
    })
  }

  it('are named when an older key has to stand in for the first', async (t) => {
    const result = await warningsWith(t, [undefined, 'old'])
    assert.deepEqual([result.warnings.length, result.isSealed], [1, true])
  })

  it('are no matter for an application with good keys, or with none', async (t) => {
    for (const keys of [['key'], undefined]) assert.deepEqual((await warningsWith(t, keys)).warnings, [])
  })
})
