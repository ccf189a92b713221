import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import Koa from 'koa'
import { Command, field, SimpleFormController, type ActionRequest } from 'koa-multiaction'
import koaSession from 'koa-session'
import { openTab, outline, views } from '../../support/forms.js'
import { Client, listen, serve } from '../../support/http.js'
import { sessionSite } from './sessions-site.js'

class Login extends Command({ name: field.string() }) {}

class LoginForm extends SimpleFormController<Login> {
  runs = 0

  override async onSubmit(request: ActionRequest, _response: unknown, { name }: Login) {
    this.runs++
    ;(await request.session()).set('user', name)
    return 'welcome'
  }
}

function externalStore() {
  const texts = new Map<string, string>()
  return {
    get: async (key: string) => JSON.parse(texts.get(key) ?? 'null'),
    set: async (key: string, values: object) => void texts.set(key, JSON.stringify(values)),
    destroy: async (key: string) => void texts.delete(key),
  }
}

function copyOf(client: Client) {
  const copy = new Client(client.origin)
  for (const [name, value] of client.cookies) copy.cookies.set(name, value)
  return copy
}

for (const kind of ['a cookie', 'an external store']) {
  async function start(t: TestContext) {
    const site = sessionSite({ sessions: 'host', views })
    const form = new LoginForm({ commandClass: Login, sessionForm: true })
    const app = new Koa({ keys: ['only for specs'] })
    app.use(koaSession(kind === 'a cookie' ? {} : { store: externalStore() }, app))
    app.use((ctx, next) => (ctx.path === '/host' ? (ctx.body = Object.assign(ctx.session, ctx.query)) : next()))
    app.use(site.dispatcher.map('/form', form).middleware())
    return { ...site, form, client: await listen(t, app) }
  }

  describe(`koa-session as the host, in ${kind}`, () => {
    it('shares its values both ways, exists once it holds one, and needs no cookie of ours', async (t) => {
      const { client, run, exists } = await start(t)
      await run(client, (session) => session.get('theme'))
      assert.deepEqual([await exists(client), client.cookies.size], [false, 0])
      await client.get('/host?theme=dark&old=1')
      assert.equal(await exists(client), true)
      await run(client, (session) => [session.set('copy', session.get('theme')), session.delete('old')])
      assert.deepEqual((await client.get('/host')).json, { theme: 'dark', copy: 'dark' })
      assert.deepEqual([...client.cookies.keys()], ['koa.sess', 'koa.sess.sig'])
    })

    it('regenerates, keeping values and forms', async (t) => {
      const { client, run, exists } = await start(t)
      const tab = await openTab(client)
      const id = await run(client, (session) => session.id)
      const old = copyOf(client)
      await run(client, (session) => session.regenerate())
      assert.notEqual(await run(client, (session) => session.id), id)
      assert.equal(await exists(old), kind === 'a cookie')
      assert.equal(outline(await tab.post('name=Ada')), '200 welcome')
    })

    it('invalidates, with its forms', async (t) => {
      const { client, run, exists } = await start(t)
      const tab = await openTab(client)
      await run(client, (session) => session.invalidate())
      assert.equal(await exists(client), false)
      assert.equal(outline(await tab.post('name=Ada')), '422 form formExpired')
    })

    it('submits a form once, and a client that sees only the repeat has the session of the first', async (t) => {
      const { client, form } = await start(t)
      const tab = await openTab(client)
      const copies = Array.from({ length: 10 }, () => copyOf(client))
      await Promise.all(copies.map((copy) => tab.post('name=Ada', copy)))
      const users = await Promise.all(copies.map(async (copy) => (await copy.get('/host')).json.user))
      assert.deepEqual([form.runs, new Set(users)], [1, new Set(['Ada'])])
    })

    it('runs requests one at a time under synchronizeOnSession', async (t) => {
      const { client, run, send } = await start(t)
      await run(client, (session) => session.id)
      let inside = 0
      const work = async () => {
        const seen = ++inside
        await client.get('/untouched')
        inside--
        return seen
      }
      const answers = await Promise.all(Array.from({ length: 10 }, () => send(client, work, '/in-turn')))
      assert.deepEqual(new Set(answers.map(({ json }) => json.value)), new Set([1]))
    })

    it('refuses a key that the host would drop or mistake', async (t) => {
      const { client, send } = await start(t)
      for (const key of ['_token', 'isNew', 'save', 'maxAge', '__proto__']) {
        await send(client, (session) => session.set(key, 1))
        assert.match(client.errors.pop()!.message, new RegExp(`cannot keep a value named "${key}"`))
      }
    })
  })
}

it("says what is missing if there is no host for sessions: 'host'", async (t) => {
  const client = await serve(t, sessionSite({ sessions: 'host' }).dispatcher.middleware())
  await client.get('/peek')
  assert.match(client.errors[0]!.message, /Put koa-session in front/)
})
