import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import mount from 'koa-mount'
import { action, Command, ContentNegotiatingViewResolver, Dispatcher, field, handles } from 'koa-multiaction'
import { MultiActionController, redirect, SimpleFormController, WizardFormController } from 'koa-multiaction'
import type { Call, DispatcherOptions } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { echoController, refuses } from '../../support/dispatch.js'
import { serve, type Answer } from '../../support/http.js'
import { warningsDuring } from '../../support/warnings.js'
import { Books, messagesOn, PAGE, send, TEMPLATES, valuesOn } from '../editing/library.js'

const JSON_ONLY = { accept: 'application/json' }
const nameOf = (user: unknown) => (user as { id: string }).id
class Note extends Command({ text: field.string(), more: field.string().optional() }) {}

class Account extends MultiActionController {
  @action({ anonymous: true })
  async login({ session, parameters, returnUrl }: Call) {
    ;(await session()).set('user', parameters.get('as'))
    return redirect(await returnUrl('/home'))
  }
  @action({ anonymous: true })
  async logout({ session, parameters }: Call) {
    if (parameters.has('wholly')) (await session()).invalidate()
    else (await session()).delete('user')
  }
  @action({ anonymous: true }) open({ optionalUser }: Call) {
    return { user: optionalUser ?? null }
  }
  @action({ anonymous: true }) reading({ user }: Call) {
    return { user }
  }
  @action() home() {
    return 'home'
  }
  @action({ anonymous: true }) onwards() {
    return 'forward:/home'
  }
  @handles(Error) anything() {
    return { handled: true }
  }
}

async function site(t: TestContext, options: DispatcherOptions = {}, prefix = '') {
  const form = TEMPLATES['books/add.njk']
  const templates = {
    ...TEMPLATES,
    'form.njk': form,
    'home.njk': `{{ mvc.user.id }} {{ mvc.allowed('edit', { title: 'Emma' }, 'Books') }} {{ mvc.allowed('open') }}`,
    'error.njk': '{{ problem.status }} {{ mvc.user.id }} {{ record.title }}',
  }
  const books = new Books({ allow: ({ user, record }) => record === undefined || nameOf(user) !== 'eve' })
  const submits: string[] = []
  const simple = new SimpleFormController({ commandClass: Note, formView: 'form', successView: 'redirect:/home' })
  simple.doSubmitAction = ({ text }) => submits.push(text)
  class Wizard extends WizardFormController<Note> {
    processFinish({ command }: Call<Note>) {
      submits.push(`${command.text} ${command.more}`)
    }
  }
  const pages = ['text', 'more'].map((name) => ({ view: 'form', fields: [name] }))
  let lookups = 0
  const dispatcher = new Dispatcher({
    views: new ContentNegotiatingViewResolver({ views: folderWith(templates) }),
    errorViews: [[Error, 'error']],
    loginUrl: '/login',
    methodOverride: true,
    async authenticate({ session, ctx }) {
      lookups++
      if (ctx.get('X-Fail')) throw new Error('The database is gone.')
      const id = ctx.get('Authorization').slice('Bearer '.length) || (await session({ create: false }))?.get('user')
      return id ? { id } : null
    },
    ...options,
  })
    .map(['/login', '/logout', '/open', '/reading', '/home', '/onwards'], new Account())
    .resource('/books', books)
    .map('/simple', simple)
    .map('/wizard', new Wizard({ commandClass: Note, pages }))
  const client = await serve(t, prefix ? mount(prefix, dispatcher.middleware()) : dispatcher.middleware())
  const follow = async (answer: Answer): Promise<Answer> =>
    answer.headers.location ? follow(await client.get(answer.headers.location, PAGE)) : answer
  const logIn = (name: string) => client.post(`${prefix}/login?as=${name}`)
  return Object.assign(client, { books, submits, follow, logIn, lookups: () => lookups })
}

describe('authenticate', () => {
  it('closes every action that is not anonymous, past any error handler, and again after a forward', async (t) => {
    const client = await site(t)
    for (const path of ['/home', '/books/1', '/simple', '/wizard', '/reading', '/onwards']) {
      const { status, headers, json } = await client.get(path, JSON_ONLY)
      assert.deepEqual([status, headers['www-authenticate'], json.code], [401, 'Bearer', 'loginRequired'], path)
      assert.equal((await client.get(path, PAGE)).headers.location, '/login', path)
    }
    assert.deepEqual((await client.get('/open', JSON_ONLY)).json, { user: null })
    const others = [
      await client.send('OPTIONS', '/home'),
      await client.send('PUT', '/home'),
      await client.get('/nothing'),
    ]
    assert.deepEqual(
      others.map(({ status }) => status),
      [204, 405, 404],
    )
  })

  it('runs once for a request, also for an error page, where its failure means no user', async (t) => {
    const client = await site(t)
    const headers = { ...PAGE, authorization: 'Bearer ada' }
    const page = await client.get('/onwards', headers)
    assert.deepEqual([page.text, page.headers['cache-control'], client.lookups()], ['ada true true', 'private', 1])
    const missing = await client.get('/nothing', headers)
    assert.deepEqual([missing.text, missing.headers['cache-control']], ['404 ada ', 'private'])
    assert.equal((await client.get('/nothing', { ...headers, 'x-fail': 'yes' })).text, '404  ')
    assert.deepEqual(
      [(await client.get('/books/1', { ...headers, 'x-fail': 'yes' })).text, client.lookups()],
      ['500  ', 4],
    )
  })

  it('gives a browser the 401 page without a loginUrl, and never redirects a script or an image', async (t) => {
    assert.equal((await (await site(t, { loginUrl: undefined })).get('/home', PAGE)).text, '401  ')
    const client = await site(t)
    for (const headers of [{ 'sec-fetch-dest': 'image' }, { 'sec-fetch-dest': 'empty', accept: '*/*' }])
      assert.equal((await client.get('/home', headers)).status, 401)
    assert.equal((await client.get('/home', { 'hx-request': 'true' })).headers['hx-redirect'], '/login')
  })

  it('keeps the keys of once apart by user', async (t) => {
    const client = await site(t)
    const create = async (name: string) => {
      const headers = { authorization: `Bearer ${name}`, 'idempotency-key': 'a' }
      return (await client.post('/books', { json: { title: 'a', price: 1, lent: false }, headers })).json.id
    }
    assert.deepEqual([await create('ada'), await create('bob'), await create('ada')], [2, 3, 2])
  })

  it('refuses options that would leave a guard out in silence', () => {
    refuses(() => new Dispatcher({ authenticate: undefined }), 'needs a function as authenticate')
    refuses(() => new Dispatcher({ loginUrl: '/login' }), 'loginUrl needs')
    refuses(() => echoController({ save: { allow: undefined } }).middleware(), 'allow is a function')
    refuses(() => echoController(['save'], { anonymous: 'false' as never }), 'true or false')
  })
})

describe('allow', () => {
  it('refuses before a 304, and shows nothing of the record', async (t) => {
    const client = await site(t)
    const headers = { ...PAGE, authorization: 'Bearer eve', 'if-modified-since': new Date().toUTCString() }
    assert.equal((await client.get('/books/1/edit', headers)).text, '403 eve ')
    assert.equal((await client.get('/home', headers)).text, 'eve false true')
  })

  it("needs true from both the controller's and the action's, and logs one that throws or is async", async (t) => {
    const answers = { yes: () => true, truthy: () => 1, late: async () => true, failing: () => assert.fail() }
    const actions = Object.fromEntries(
      Object.entries(answers).map(([name, allow]) => [name, { allow: allow as never }]),
    )
    const client = await serve(
      t,
      echoController(actions, { allow: ({ parameters }) => !parameters.has('no') }).middleware(),
    )
    const statuses = []
    for (const path of ['/yes', '/yes?no', '/truthy', '/late', '/failing'])
      statuses.push((await client.get(path)).status)
    assert.deepEqual([statuses, client.errors.length], [[200, 403, 403, 403, 403], 2])
  })
})

describe('returnUrl', () => {
  it('leads once to the page that was asked for, below a mount, whatever was fetched meanwhile', async (t) => {
    const client = await site(t, {}, '/shop')
    assert.equal((await client.get('/shop/books/1/edit?a=%C3%A9', PAGE)).headers.location, '/shop/login')
    for (const accept of ['*/*', 'image/png,*/*;q=0.8', 'application/json']) await client.get('/shop/home', { accept })
    await client.post('/shop/books/1', { json: {} })
    assert.equal((await client.logIn('ada')).headers.location, '/shop/books/1/edit?a=%C3%A9')
    assert.equal((await client.logIn('ada')).headers.location, '/home')
  })

  it('never leaves the site for a planted cookie', async (t) => {
    const client = await site(t)
    for (const url of [
      '//other.example',
      '/\\other.example',
      '/\t/other.example',
      'https://other.example',
      '/%2f/a',
      '/.//a',
      '/;/a',
      '',
    ]) {
      client.cookies.set('multiaction.return', Buffer.from(url).toString('base64url'))
      assert.equal((await client.logIn('ada')).headers.location, '/home', url)
    }
  })
})

describe('a form that is sent after its login has ended', () => {
  async function interrupted(t: TestContext) {
    const client = await site(t)
    await client.logIn('ada')
    const page = await client.get('/books/1/edit', PAGE)
    await client.post('/logout?wholly')
    const multipart = new FormData()
    for (const [name, value] of valuesOn(page)) multipart.append(name, value)
    for (const [name, value] of Object.entries({ title: 'Persuasion', price: 'x', pin: 'PIN' }))
      multipart.set(name, value)
    multipart.set('cover', new Blob(['image']), 'cover.png')
    assert.equal((await client.post('/books/1', { multipart, headers: PAGE })).headers.location, '/login')
    return client
  }

  it('comes back as typed but for secrets and files, has not run, and is merged if it is stale', async (t) => {
    const client = await interrupted(t)
    client.books.change({ tags: ['new'] })
    const back = await client.follow(await client.logIn('ada'))
    assert.deepEqual([back.status, client.books.writes, back.text.includes('PIN')], [200, 0, false])
    assert.deepEqual(
      ['title', 'price', 'tags'].map((name) => valuesOn(back).get(name)),
      ['Persuasion', 'x', 'new'],
    )
    assert.match(messagesOn(back).join('\n'), /^Your login had ended.*\nThis was changed.*\nPrice.*\nCover/)
    assert.equal((await send(client, '/books/1', back, { price: '1' })).status, 303)
    assert.equal((await client.logIn('ada')).headers.location, '/home')
  })

  it('shows nothing to someone else, and still waits for its own user', async (t) => {
    const client = await interrupted(t)
    assert.equal((await client.follow(await client.logIn('bob'))).text, 'bob true true')
    assert.equal(valuesOn(await client.follow(await client.logIn('ada'))).get('title'), 'Persuasion')
  })

  it('runs once, though the Back button fetches it again after it was saved', async (t) => {
    const client = await site(t)
    await client.logIn('ada')
    const page = await client.get('/books/new', PAGE)
    await client.post('/logout')
    await send(client, '/books', page, { title: 'Persuasion', price: '1' })
    const login = await client.logIn('ada')
    for (let times = 0; times < 2; times++) {
      const back = await client.follow(login)
      assert.equal(back.headers['cache-control'], 'no-store')
      assert.equal((await send(client, '/books', back)).headers.location, '/books/2')
    }
    assert.equal(client.books.writes, 1)
  })

  it('belongs to whom it was shown, though someone else has seen a form in that browser since', async (t) => {
    const client = await site(t)
    await client.logIn('ada')
    const page = await client.get('/simple', PAGE)
    await client.logIn('bob')
    await client.get('/simple', PAGE)
    await client.post('/logout')
    await send(client, '/simple', page, { text: 'private' })
    assert.equal((await client.follow(await client.logIn('bob'))).text, 'bob true true')
    assert.equal(valuesOn(await client.follow(await client.logIn('ada'))).get('text'), 'private')
  })

  it('cannot wait for a user without an id, which is said once', async (t) => {
    const client = await site(t, { authenticate: () => ({ name: 'Ada' }) })
    const warnings = await warningsDuring(async () => {
      for (let times = 0; times < 2; times++) await client.get('/simple', PAGE)
    })
    assert.deepEqual(
      warnings.map((warning) => warning.includes('userKey')),
      [true],
    )
  })

  it("comes back in a form controller, and in a wizard with its earlier pages, which are no one else's", async (t) => {
    const client = await site(t)
    await client.logIn('ada')
    const simple = await client.get('/simple', PAGE)
    const second = await send(client, '/wizard', await client.get('/wizard', PAGE), { text: 'first', _target1: '' })
    for (const [path, page, values] of [
      ['/simple', simple, { text: 'note' }],
      ['/wizard', second, { more: 'second', _finish: '' }],
    ] as const) {
      await client.post('/logout')
      await send(client, path, page, values)
      const before = client.submits.length
      const back = await client.follow(await client.logIn('ada'))
      assert.deepEqual([back.status, messagesOn(back).length, client.submits.length], [200, 1, before], path)
      await send(client, path, back, { _finish: '' })
    }
    assert.deepEqual(client.submits, ['note', 'first second'])
    await client.logIn('bob')
    assert.doesNotMatch((await send(client, '/wizard', second, { _target0: '' })).text, /first/)
  })
})
