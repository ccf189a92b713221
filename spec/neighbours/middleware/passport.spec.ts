import assert from 'node:assert/strict'
import { it, type TestContext } from 'node:test'
import Koa from 'koa'
import bodyParser from 'koa-bodyparser'
import { action, ContentNegotiatingViewResolver, Command, Dispatcher, field } from '../../../lib/index.js'
import { MultiActionController, redirect, type Call } from '../../../lib/index.js'
import koaPassport from 'koa-passport'
import koaSession from 'koa-session'
import { Strategy as Bearer } from 'passport-http-bearer'
import { Strategy as Local } from 'passport-local'
import { folderWith } from '../../cli/support.js'
import { PAGE, send, valuesOn } from '../../dispatch/editing/library.js'
import { listen } from '../../support/http.js'

type Done = (error: null, result: unknown) => void
const USERS: Record<string, object> = { ada: { id: 'ada', isAdmin: true }, eve: { id: 'eve' } }
class Note extends Command({ text: field.string() }) {}

async function site(t: TestContext) {
  const passport = new koaPassport.KoaPassport()
  passport.serializeUser(({ id }: { id: string }, done: Done) => done(null, id))
  passport.deserializeUser((id: string, done: Done) => done(null, USERS[id]))
  passport.use(new Local((name: string, password: string, done: Done) => done(null, password === 'a' && USERS[name])))
  passport.use(new Bearer((token: string, done: Done) => done(null, USERS[token] ?? false)))

  class Site extends MultiActionController {
    @action({ anonymous: true }) async back({ returnUrl }: Call) {
      return redirect(await returnUrl('/home'))
    }
    @action({ anonymous: true }) async logout({ ctx }: Call) {
      await ctx['logout']()
    }
    @action() home({ user }: Call) {
      return user
    }
    @action({ allow: ({ user }) => 'isAdmin' in user, form: Note, view: 'form' }) write() {}
    @action({ command: Note, formView: 'form' }) save() {}
  }
  const views = folderWith({ 'form.njk': '{% set f = form() %}<form>{{ f.state() }}{{ f.groups() }}</form>' })
  const dispatcher = new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views }),
    sessions: 'host',
    loginUrl: '/login',
    authenticate: ({ ctx }) => ctx.state['user'],
  }).map(['/back', '/logout', '/home', '/write', '/save'], new Site())

  const byPassword = passport.authenticate('local', { successRedirect: '/back', failureRedirect: '/login' })
  const byToken = passport.authenticate('bearer', { session: false })
  const app = new Koa({ keys: ['only for specs'] })
  app.use(koaSession(app)).use(bodyParser()).use(passport.initialize()).use(passport.session())
  app.use((ctx, next) => (ctx.path === '/login' ? byPassword(ctx, next) : next()))
  app.use((ctx, next) => (ctx.get('Authorization') ? byToken(ctx, next) : next()))
  const client = await listen(t, app.use(dispatcher.middleware()))
  /** Gives the URL that the login leads to in the end. */
  async function logIn(username: string, password = 'a') {
    const { location } = (await client.post('/login', { form: { username, password } })).headers
    return location === '/back' ? (await client.get(location, PAGE)).headers.location! : location!
  }
  return Object.assign(client, { logIn })
}

it("takes koa-passport's user, and leads back to the page though passport starts a new session", async (t) => {
  const client = await site(t)
  assert.equal((await client.get('/write?a=1', PAGE)).headers.location, '/login')
  assert.deepEqual([await client.logIn('ada', 'wrong'), await client.logIn('ada')], ['/login', '/write?a=1'])
  const page = await client.get('/write', PAGE)
  assert.deepEqual([page.status, page.headers['cache-control']], [200, 'private'])

  await client.post('/logout')
  assert.equal((await send(client, '/save', page, { text: 'As typed' })).headers.location, '/login')
  assert.equal((await client.get(await client.logIn('eve'), PAGE)).headers.location, '/home')
  assert.equal((await client.get('/write', PAGE)).status, 403)
  assert.equal(valuesOn(await client.get(await client.logIn('ada'), PAGE)).get('text'), 'As typed')
  assert.deepEqual(client.errors, [])
})

it("takes the user of passport's bearer strategy", async (t) => {
  const client = await site(t)
  const accept = 'application/json'
  assert.deepEqual((await client.get('/home', { accept, authorization: 'Bearer eve' })).json, { id: 'eve' })
  assert.equal((await client.get('/write', { accept, authorization: 'Bearer eve' })).status, 403)
  const { status, headers } = await client.get('/home', { accept })
  assert.deepEqual([status, headers['www-authenticate']], [401, 'Bearer'])
})
