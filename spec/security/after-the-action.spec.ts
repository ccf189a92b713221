import assert from 'node:assert/strict'
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, it } from 'node:test'
import { action, Command, ContentNegotiatingViewResolver, field, ModelAndView } from 'koa-multiaction'
import { MultiActionController, NamedViewResolver, redirect, SimpleFormController } from 'koa-multiaction'
import type { Call, DataBinder } from 'koa-multiaction'
import { fileWith } from '../support/dispatch.js'
import { outline, serveForm } from '../support/forms.js'
import { Client, serve } from '../support/http.js'
import { warningsDuring } from '../support/warnings.js'

describe('a write that asks for a format which is not on offer', () => {
  it('is told of its success in the first format, while a read gets a 406', async (t) => {
    let writes = 0
    class Orders extends MultiActionController {
      @action() model() {
        return { writes: ++writes }
      }
      @action() data() {
        return redirect('/', { data: { writes: ++writes } })
      }
      @action({ produces: 'json' }) declared() {
        return { writes: ++writes }
      }
    }
    const views = new ContentNegotiatingViewResolver({ favorParameter: true })
    const client = await serve(t, new Orders().middleware({ views }))
    const headers = { accept: 'text/csv' }
    for (const path of ['/model', '/data', '/model?format=pdf']) {
      const { status, json } = await client.post(path, { headers })
      assert.deepEqual([status, json], [200, { writes }], path)
    }
    assert.deepEqual([(await client.post('/declared', { headers })).status, writes], [406, 3])
    assert.equal((await client.get('/model', headers)).status, 406)
  })
})

describe('a response that depends on the visitor', () => {
  class Pages extends MultiActionController {
    @action() plain() {
      return {}
    }
    @action() async mine({ session }: Call) {
      return { name: (await session({ create: false }))?.get('name') }
    }
    @action() async shared({ session, response, parameters }: Call) {
      await session({ create: parameters.has('new') })
      response.set('Cache-Control', 'public, max-age=5')
    }
    @action() remembered({ ctx }: Call) {
      return { name: ctx.cookies.get('name') }
    }
    @action() greet() {
      return redirect('/plain', { flash: { message: 'Hello' } })
    }
  }

  it('is private if it read the session, shows a flash, sets a cookie or was authorized', async (t) => {
    const client = await serve(t, new Pages({ cacheSeconds: 60 }).middleware())
    const cacheOf = async (path: string, headers = {}) => (await client.get(path, headers)).headers['cache-control']
    assert.equal(await cacheOf('/plain'), 'max-age=60, must-revalidate')
    for (const path of ['/mine', '/greet', '/plain'])
      assert.equal(await cacheOf(path), 'private, max-age=60, must-revalidate', path)
    assert.equal(await cacheOf('/plain', { authorization: 'Bearer a' }), 'private, max-age=60, must-revalidate')
    assert.equal(await cacheOf('/plain'), 'max-age=60, must-revalidate')
  })

  it('is private if it read a cookie, and not merely because one was sent', async (t) => {
    const client = await serve(t, new Pages({ cacheSeconds: 60 }).middleware())
    const cacheOf = async (path: string) => (await client.get(path, { cookie: 'name=Ada' })).headers['cache-control']
    assert.equal(await cacheOf('/remembered'), 'private, max-age=60, must-revalidate')
    assert.equal(await cacheOf('/plain'), 'max-age=60, must-revalidate')
  })

  it('is private without cacheSeconds too, and public only if the action says so and sets no cookie', async (t) => {
    const client = await serve(t, new Pages().middleware())
    const cacheOf = async (path: string) => (await client.get(path)).headers['cache-control']
    assert.deepEqual([await cacheOf('/plain'), await cacheOf('/mine')], [undefined, 'private'])
    assert.deepEqual(
      [await cacheOf('/shared'), await cacheOf('/shared?new')],
      ['public, max-age=5', 'private, max-age=5'],
    )
  })
})

describe('a view name that leads to a redirect', () => {
  it('puts only what returns declares into the query, and names the rest once', async (t) => {
    const returns = Command({ id: field.integer(), pin: field.string({ secret: true }) })
    class Accounts extends MultiActionController {
      @action({ returns }) save({ parameters }: Call) {
        return new ModelAndView(parameters.get('view')!, { id: 1, pin: 'PIN', hash: 'HASH' })
      }
    }
    const file = fileWith(
      t,
      'filed.(class)=org.springframework.web.servlet.view.RedirectView\nfiled.url=/done',
      'views.properties',
    )
    const views = NamedViewResolver.fromFile(file, { views: { saved: 'redirect:/done' } })
    const client = await serve(t, new Accounts().middleware({ views }))
    const warnings = await warningsDuring(async () => {
      for (const view of ['saved', 'filed', 'redirect:/done'])
        assert.equal((await client.post(`/save?view=${view}`)).headers.location, '/done?id=1', view)
    })
    assert.equal(warnings.length, 1)
    assert.match(warnings[0]!, /Accounts.save redirects without "pin", "hash"/)
  })
})

describe("an action's allowedFields", () => {
  it('are named once where they widen those of initBinder', async (t) => {
    const command = Command({ name: field.string(), role: field.string().optional() })
    class Users extends MultiActionController {
      override initBinder(_call: Call, binder: DataBinder) {
        binder.allowedFields = ['na*']
      }
      @action({ command, allowedFields: ['name', 'role'] }) wide({ command }: Call) {
        return { command }
      }
      @action({ command, allowedFields: ['name'] }) narrow() {}
    }
    const client = await serve(t, new Users().middleware())
    const warnings = await warningsDuring(async () => {
      await client.post('/narrow?name=a')
      for (const role of ['b', 'c'])
        assert.equal((await client.post(`/wide?name=a&role=${role}`)).json.command.role, role)
    })
    assert.equal(warnings.length, 1)
    assert.match(warnings[0]!, /Users.wide allows "role", which/)
  })
})

describe('clients without a session of their own', () => {
  it('share four allowances for kept files, and one that comes back can finish its form', async (t) => {
    const folder = mkdtempSync(join(tmpdir(), 'newcomers-'))
    t.after(() => rmSync(folder, { recursive: true, force: true }))
    const commandClass = Command({ name: field.string(), file: field.file() })
    const form = new SimpleFormController({ commandClass, sessionForm: true, formView: 'form', successView: 'done' })
    const { origin } = await serveForm(t, form, { uploads: { folder }, limits: { keptSize: 100_000 } })
    const multipart = new FormData()
    multipart.set('file', new Blob([Buffer.alloc(90_000)]), 'a.bin')
    const clients = Array.from({ length: 30 }, () => new Client(origin))
    const pages = await Promise.all(clients.map((client) => client.post('/form', { multipart })))
    const kept = pages.flatMap((page, index) => (page.json.errors.includes('file:keptFilesFull') ? [] : index))
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('-kept-'))
    const stats = files.map((name) => statSync(join(folder, name))).filter((one) => one.isFile())
    assert.deepEqual([kept.length, stats.length], [4, 4])
    const sent = await clients[kept[0]!]!.post('/form', { form: { _form: pages[kept[0]!]!.json.formId, name: 'Ada' } })
    assert.equal(outline(sent), '200 done')
  })
})
