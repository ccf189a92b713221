import assert from 'node:assert/strict'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { describe, it, type TestContext } from 'node:test'
import Koa from 'koa'
import { action, Command, Dispatcher, field, handles, MultiActionController, RejectedValueError } from 'koa-multiaction'
import { MessageSource, SimpleFormController, WizardFormController } from 'koa-multiaction'
import type { Call, ControllerOptions, DispatcherOptions, ErrorCall, Transaction } from 'koa-multiaction'
import session from 'koa-session'
import { echoController, refuses } from '../../support/dispatch.js'
import { openTab, outline, serveForm, views } from '../../support/forms.js'
import { listen, serve } from '../../support/http.js'

class Note extends Command({ text: field.string(), tags: field.list(field.string()).default([]) }) {}

const twice: Transaction = (work) =>
  work()
    .catch(() => undefined)
    .then(work)

/** A hook that notes when it begins and how it ends. */
function noting(log: string[]): Transaction {
  return async (work, { path }) => {
    log.push(`begin ${path}`)
    await work().catch((error: unknown) => Promise.reject((log.push('rollback'), error)))
    log.push('commit')
  }
}

function serveActions(t: TestContext, controller: MultiActionController, options: DispatcherOptions) {
  return serve(t, controller.middleware(options))
}

describe('the transaction hook', () => {
  it('wraps every method but GET, HEAD and OPTIONS, unless the action or else its controller says otherwise', async (t) => {
    const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
    const actions = {
      usual: { methods },
      never: { methods, transaction: false },
      always: { methods, transaction: true },
    }
    const wrapped = async (options: ControllerOptions, name: string) => {
      const seen: string[] = []
      const transaction: Transaction = (work, { method }) => (seen.push(method), work())
      const client = await serveActions(t, echoController(actions, options), { transaction })
      for (const method of [...methods, 'HEAD']) await client.send(method, `/${name}`)
      return seen.length === methods.length + 1 ? 'all' : seen.join()
    }
    assert.equal(await wrapped({}, 'usual'), 'POST,PUT,PATCH,DELETE')
    assert.deepEqual([await wrapped({}, 'never'), await wrapped({}, 'always')], ['', 'all'])
    assert.deepEqual(
      [await wrapped({ transaction: false }, 'usual'), await wrapped({ transaction: true }, 'usual')],
      ['', 'all'],
    )
    assert.deepEqual(
      [await wrapped({ transaction: false }, 'always'), await wrapped({ transaction: true }, 'never')],
      ['all', ''],
    )
  })

  it('refuses options that cannot work', () => {
    refuses(() => echoController({ save: { transaction: true } }).middleware(), 'Echo.save', 'no transaction')
    refuses(() => echoController(['save'], { transaction: twice as never }), 'true or false')
    refuses(() => new Dispatcher({ transaction: true as never }), '(work, call)')
  })

  it('runs inside the interceptors, before the view, the error handlers and a forward', async (t) => {
    const log: string[] = []
    class Steps extends MultiActionController {
      @action() first() {
        return 'forward:/second'
      }
      @action() second() {
        throw new RangeError()
      }
      @handles(RangeError) failed({ error }: ErrorCall<RangeError>) {
        log.push(error.name)
        return { toJSON: () => log.push('view') }
      }
    }
    const interceptors: Koa.Middleware[] = [(ctx, next) => (log.push(ctx.state.action.name), next())]
    await (await serveActions(t, new Steps(), { transaction: noting(log), interceptors })).post('/first')
    assert.deepEqual(log, [
      'first',
      'begin /first',
      'commit',
      'second',
      'begin /second',
      'rollback',
      'RangeError',
      'view',
    ])
  })

  it('fails the request if the last try failed, though the hook resolves', async (t) => {
    class Failing extends MultiActionController {
      @action({ command: Note }) save() {
        throw new RangeError('No room.')
      }
    }
    const client = await serveActions(t, new Failing(), { transaction: (work) => work().catch(() => undefined) })
    assert.equal((await client.post('/save')).status, 422)
    assert.equal((await client.post('/save?text=a')).status, 500)
    assert.deepEqual(client.errors.map(String), ['RangeError: No room.'])
  })

  it('takes a kept form again only if its commit was surely refused', async (t) => {
    const secondSubmit = async (failure: object) => {
      const failures = [Object.assign(new Error('No commit.'), failure)]
      const transaction: Transaction = (work) => work().then(() => failures.length && Promise.reject(failures.pop()!))
      const form = new SimpleFormController({ commandClass: Note, sessionForm: true, successView: 'done' })
      const tab = await openTab(await serveForm(t, form, { transaction }))
      assert.equal((await tab.post('text=a')).status, 500)
      return outline(await tab.post('text=a'))
    }
    for (const failure of [{ code: '25P02' }, { code: 'P0001' }, { cause: { code: '23503' } }])
      assert.equal(await secondSubmit(failure), '200 done')
    assert.match(await secondSubmit({ code: '57P01' }), /formInterrupted/)
  })

  it('names a hook that does not call work, or does not wait for it', async (t) => {
    const hooks: [Transaction, RegExp][] = [
      [async () => {}, /not even once/],
      [async (work) => void work(), /without waiting/],
      [(work) => Promise.all([work(), work()]), /twice at once/],
    ]
    class Slow extends MultiActionController {
      @action() save() {
        return new Promise<object>((resolve) => setTimeout(resolve, 5, {}))
      }
    }
    for (const [transaction, message] of hooks) {
      const client = await serveActions(t, new Slow(), { transaction })
      assert.equal((await client.post('/save')).status, 500)
      assert.match(client.errors[0]!.message, message)
    }
  })
})

describe('a second try', () => {
  for (const sessions of [undefined, 'host'] as const) {
    it(`starts with the status, the headers and the session as they were (sessions: ${sessions})`, async (t) => {
      let tries = 0
      class Cart extends MultiActionController {
        @action() async show({ session }: Call) {
          const own = await session()
          own.set('items', own.get('items') ?? [])
          return Object.fromEntries(own.keys().map((key) => [key, own.get(key)]))
        }
        @action({ command: Note }) async add({ command, response, session, ctx }: Call<Note>) {
          const own = await session()
          own.get<string[]>('items')!.push(command.text)
          command.tags.push('added')
          response.append('X-Tries', 'one')
          if (++tries % 2 === 0) return { tags: command.tags }
          ctx.cookies.set('stale', 'yes')
          Object.assign(response, { status: 202, body: 'first' })
          own.set('stale', true)
          own.invalidate()
        }
      }
      const app = new Koa({ keys: ['key'] })
      if (sessions) app.use(session({}, app))
      const client = await listen(t, app.use(new Cart().middleware({ transaction: twice, sessions })))
      await client.get('/show')
      const { status, headers, json } = await client.post('/add?text=pen')
      assert.deepEqual([status, headers['x-tries'], json], [200, 'one', { tags: ['added'] }])
      assert.equal(client.cookies.has('stale'), false)
      assert.deepEqual((await client.get('/show')).json, { items: ['pen'] })
    })
  }

  it('keeps what an interceptor put into the session before the first', async (t) => {
    class Visits extends MultiActionController {
      @action() async count({ session }: Call) {
        const visits = (await session()).get<string[]>('visits')!
        visits.push('action')
        return { visits }
      }
    }
    const greet: Koa.Middleware = async (ctx, next) => {
      ;(await ctx.state.action.call.session()).set('visits', ['interceptor'])
      await next()
    }
    const client = await serveActions(t, new Visits(), { transaction: twice, interceptors: [greet] })
    assert.deepEqual((await client.post('/count')).json, { visits: ['interceptor', 'action'] })
  })

  it('starts from the kept command, and its submit is still answered once', async (t) => {
    const seen: string[][] = []
    const form = new SimpleFormController({ commandClass: Note, sessionForm: true, successView: 'done' })
    form.doSubmitAction = ({ tags }) => seen.push([...tags]) && tags.push('submitted')
    const tab = await openTab(await serveForm(t, form, { transaction: twice }))
    assert.equal(outline(await tab.post('text=a')), '200 done')
    assert.equal(outline(await tab.post('text=a')), '200 done')
    assert.deepEqual(seen, [[], []])
  })

  it('can still read and move the uploads', async (t) => {
    const folder = mkdtempSync(join(tmpdir(), 'tries-'))
    t.after(() => rmSync(folder, { recursive: true }))
    class Letter extends Command({ file: field.file() }) {}
    let tries = 0
    class Letters extends MultiActionController {
      @action({ command: Letter }) async save({ command: { file } }: Call<Letter>) {
        const read = await text(file.stream())
        await file.moveTo(join(folder, String(++tries)))
        return { read }
      }
    }
    const multipart = new FormData()
    multipart.set('file', new Blob(['Dear all']), 'a.txt')
    const client = await serveActions(t, new Letters(), { transaction: twice })
    assert.equal((await client.post('/save', { multipart })).json.read, 'Dear all')
    assert.equal(readFileSync(join(folder, '2'), 'utf8'), 'Dear all')
  })
})

describe('a RejectedValueError', () => {
  class Rejecting extends MultiActionController {
    @action({ command: Note, formView: 'form' }) save({ parameters }: Call) {
      throw new RejectedValueError(parameters.get('at'), 'late', { args: [3] })
    }
    @action() bare({ parameters }: Call) {
      throw new RejectedValueError(parameters.get('at'), 'late', { args: [3] })
    }
  }

  it('is a binding error without a transaction too, of the whole form if it has no field', async (t) => {
    const client = await serveActions(t, new Rejecting(), { views })
    const outlineOf = async (query: string) => outline(await client.post(`/save?text=a&${query}`))
    assert.equal(await outlineOf('at=tags[0]'), '422 form tags[0]:late')
    assert.equal(await outlineOf(''), '422 form late')
    assert.equal(await outlineOf('at=elsewhere'), '422 form late')
  })

  it('brings the form back as typed, though the hook gave up before anything was bound', async (t) => {
    const transaction: Transaction = () => Promise.reject(new RejectedValueError('text', 'busy'))
    class Notes extends MultiActionController {
      @action({ command: Note, formView: 'form' }) save() {
        assert.fail('The action ran.')
      }
    }
    const response = await (await serveActions(t, new Notes(), { views, transaction })).post('/save?text=typed')
    assert.equal(outline(response), '422 form text:busy')
    assert.match(response.text, /typed/)
  })

  it('leaves no cookie or session that tells of the write that was rolled back', async (t) => {
    class Joining extends MultiActionController {
      @action({ command: Note }) async join({ command, session, ctx }: Call<Note>) {
        ;(await session()).set('member', command.text)
        ctx.cookies.set('member', command.text)
        if (command.text === 'taken') throw new RejectedValueError('text', 'taken')
        return {}
      }
      @action() async me({ session }: Call) {
        return { member: (await session()).get('member') }
      }
    }
    const client = await serveActions(t, new Joining(), { transaction: (work) => work() })
    await client.post('/join?text=free')
    const { status, headers } = await client.post('/join?text=taken')
    assert.deepEqual([status, headers['set-cookie']], [422, undefined])
    assert.deepEqual((await client.get('/me')).json, { member: 'free' })
  })

  it('is a 422 with its message on an action without a command', async (t) => {
    const messages = new MessageSource({ bundles: { '': { late: '{0} days late' } } })
    const client = await serveActions(t, new Rejecting(), { messages })
    const { status, json } = await client.post('/bare?at=day')
    assert.deepEqual([status, json.errors], [422, [{ field: 'day', code: 'late', message: '3 days late' }]])
    for (const query of ['', '?at=constructor', '?at=a.b'])
      assert.deepEqual((await client.post(`/bare${query}`)).json.errors, [{ code: 'late', message: '3 days late' }])
  })

  it("takes a wizard back to its field's page, with the later answers kept", async (t) => {
    class Wizard extends WizardFormController<Note> {
      processFinish({ command }: Call<Note>) {
        if (command.text === 'taken') throw new RejectedValueError('text', 'taken')
        return { tags: command.tags }
      }
    }
    const pages = [
      { view: 'first', fields: ['text'] },
      { view: 'second', fields: ['tags'] },
    ]
    const log: string[] = []
    const tab = await openTab(
      await serveForm(t, new Wizard({ commandClass: Note, pages }), { transaction: noting(log) }),
    )
    await tab.post('_page=0&text=taken&_target1=')
    assert.equal(outline(await tab.post('_page=1&tags=red&_finish=')), '422 first text:taken')
    assert.deepEqual((await tab.post('_page=0&text=free&_finish=')).json.tags, ['red'])
    assert.deepEqual(
      log.filter((line) => !line.startsWith('begin')),
      ['commit', 'rollback', 'commit'],
    )
  })
})
