import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import Koa from 'koa'
import { Command, field, SimpleFormController, type ActionRequest } from 'koa-multiaction'
import { gate, openTab, outline, until, views } from '../../support/forms.js'
import { Client, listen } from '../../support/http.js'
import { increment, sessionSite } from './sessions-site.js'

class Login extends Command({ name: field.string() }) {}

class LoginForm extends SimpleFormController<Login> {
  runs = 0

  override async onSubmit(request: ActionRequest, _response: unknown, { name }: Login) {
    this.runs++
    ;(await request.session()).set('user', name)
    return 'welcome'
  }
}

/** A store for the host, which keeps JSON. */
export function externalStore() {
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

/** What `sessions: 'host'` promises on any session middleware. */
export function describeHost(
  name: string,
  middlewareFor: (app: Koa) => Koa.Middleware,
  { isInCookie = false, cookie = 'koa.sess', reserved = ['_token', 'isNew', 'save', 'maxAge'] } = {},
) {
  async function start(t: TestContext) {
    const site = sessionSite({ sessions: 'host', views })
    const form = new LoginForm({ commandClass: Login, sessionForm: true })
    const app = new Koa({ keys: ['only for specs'] })
    const warnings = t.mock.method(process, 'emitWarning', () => undefined).mock
    const arrived: string[] = []
    app.use(middlewareFor(app))
    app.use(async (ctx, next) => {
      arrived.push(ctx.path)
      if (ctx.get('x-front')) ctx.session.front = ctx.get('x-front')
      await next()
      if (ctx.get('x-after')) ctx.session.after = ctx.get('x-after')
      // The host stores its session only now, when others may have had their turn.
      if (ctx.path === '/in-turn') await sleep(Math.random() * 10)
    })
    app.use((ctx, next) => (ctx.path === '/host' ? (ctx.body = Object.assign(ctx.session, ctx.query)) : next()))
    app.use(site.dispatcher.map('/form', form).middleware())
    return { ...site, form, warnings, arrived, client: await listen(t, app) }
  }

  describe(`${name} as the host`, () => {
    it('shares its values both ways, exists once it holds one, and needs no cookie of ours', async (t) => {
      const { client, run, exists } = await start(t)
      await run(client, (session) => session.get('theme'))
      assert.deepEqual([await exists(client), client.cookies.size], [false, 0])
      await client.get('/host?theme=dark&old=1')
      assert.equal(await exists(client), true)
      await run(client, (session) => [session.set('copy', session.get('theme')), session.delete('old')])
      const { cookie: _, ...values } = (await client.get('/host')).json
      assert.deepEqual(values, { theme: 'dark', copy: 'dark' })
      assert.deepEqual(await run(client, (session) => [session.id.length, session.keys()]), [32, ['theme', 'copy']])
      assert.deepEqual([...client.cookies.keys()], [cookie, `${cookie}.sig`])
    })

    it('regenerates, keeping values and forms', async (t) => {
      const { client, run, exists } = await start(t)
      const tab = await openTab(client)
      const id = await run(client, (session) => session.id)
      const old = copyOf(client)
      await run(client, (session) => session.regenerate())
      assert.notEqual(await run(client, (session) => session.id), id)
      assert.notEqual(client.cookies.get(cookie), old.cookies.get(cookie))
      assert.equal(await exists(old), isInCookie)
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

    it('gives the session that follows an invalidated one a new id', async (t) => {
      const { client, run, exists } = await start(t)
      await run(client, (session) => session.set('user', 'ada'))
      const old = copyOf(client)
      await run(client, async (session, request) => (session.invalidate(), (await request.session()).set('bye', 1)))
      assert.deepEqual([await run(client, (session) => session.keys()), await exists(old)], [['bye'], isInCookie])
    })

    if (isInCookie) {
      it('warns once that synchronizeOnSession can lose updates', async (t) => {
        const { client, send, warnings } = await start(t)
        await client.get('/host?count=')
        for (let times = 0; times < 2; times++) await send(client, increment, '/in-turn')
        assert.equal(warnings.callCount(), 1)
        assert.match(String(warnings.calls[0]!.arguments[0]), /Give koa-session a store/)
      })
    } else {
      it('loses none of 20 concurrent updates, even the first that we see of a session', async (t) => {
        const { client, send, run, warnings } = await start(t)
        await client.get('/host?theme=dark')
        await Promise.all(Array.from({ length: 20 }, () => send(client, increment, '/in-turn')))
        const values = await run(client, (session) => [session.get('count'), session.get('theme')])
        assert.deepEqual([values, warnings.callCount()], [[20, 'dark'], 0])
      })

      it('keeps what middleware sets before and after a turn', async (t) => {
        const { client, url } = await start(t)
        await client.get('/host?theme=dark')
        await client.get(url(increment, '/in-turn'), { 'x-front': 'a', 'x-after': 'b' })
        const { count, front, after } = (await client.get('/host')).json
        assert.deepEqual([count, front, after], [1, 'a', 'b'])
      })

      for (const ending of ['invalidate', 'regenerate'] as const) {
        it(`lets no request that was waiting undo ${ending}()`, async (t) => {
          const { client, send, run, exists, arrived } = await start(t)
          await run(client, (session) => session.set('user', session.id))
          const old = copyOf(client)
          const hold = gate()
          const first = send(client, (session) => hold.pass().then(() => session[ending]()), '/in-turn')
          await hold.reached
          const waiting = send(copyOf(old), increment, '/in-turn')
          await until(() => arrived.length === 3)
          hold.open()
          await first
          const { status, headers } = await waiting
          assert.deepEqual([status, headers['set-cookie']], [403, undefined])
          assert.deepEqual([await exists(old), await exists(client)], [false, ending === 'regenerate'])
        })
      }
    }

    it('refuses a key that the host would drop or mistake', async (t) => {
      const { client, send } = await start(t)
      for (const key of [...reserved, '__proto__']) {
        await send(client, (session) => session.set(key, 1))
        assert.match(client.errors.pop()!.message, new RegExp(`cannot keep a value named "${key}"`))
      }
    })
  })
}
