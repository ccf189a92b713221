// A site that has a marked value wherever one should stay: in a record, in a secret and in the session. Its actions put
// them all into their models, and declare none of them.
import { setImmediate } from 'node:timers/promises'
import type { TestContext } from 'node:test'
import fc from 'fast-check'
import type { Middleware } from 'koa'
import * as mvc from 'koa-multiaction'
import { action, Command, field, handles, ModelAndView, redirect, type Call, type View } from 'koa-multiaction'
import { serve, type Answer, type Client, type Sending } from '../../support/http.js'
import { BROWSER, folderOf } from '../../views/site.js'

const owner = { id: 7, name: 'Ada', hash: 'MARKowner' }
const secret = field.string({ secret: true, maxLength: 12 })

class Account extends Command({
  title: field.string({ maxLength: 10 }),
  kind: field.enum(['A', 'B']).default('A'),
  pin: field.string({ secret: true, keepIfBlank: true, maxLength: 12 }),
  codes: field.list(secret).default([]),
  keys: field.map(secret).optional(),
  cards: field.rows(Command({ id: field.integer().optional(), pin: secret.optional() }), { key: 'id' }).default([]),
  login: field.union('type', { open: Command({ value: field.string() }), shut: Command({ value: secret }) }).optional(),
  owner: field.reference({ find: () => owner, key: ({ id }) => String(id), choices: () => [owner] }).optional(),
}) {}

const returns = Account.pick('title', 'pin', 'cards', 'owner').partial()
const stored = () => ({
  version: 1,
  title: 'Shown',
  pin: 'MARKstored',
  hash: 'MARKrecord',
  cards: [{ id: 1, pin: 'MARKrow', note: 'MARKnote' }],
  owner,
})
type Stored = ReturnType<typeof stored>

class Handled extends Error {}
const dump: View = { contentType: 'text/csv', render: (model, { ctx }) => void (ctx.body = JSON.stringify(model)) }
const fail = (error: unknown): never => {
  throw error
}

/** Every way in which an action can end. */
const ENDINGS: Record<string, (model: object) => mvc.ActionResult> = {
  model: (model) => model,
  map: (model) => new Map(Object.entries(model)),
  toJSON: (model) => ({ ...model, toJSON: () => model }),
  nothing: () => undefined,
  ...Object.fromEntries(
    ['page', 'alias', 'saved', 'data', 'broken', 'absent', 'redirect:/done', 'forward:/nowhere']
      .concat(['model', 'saved', 'handled', 'thrown'].map((ending) => `forward:/behind?then=${ending}`))
      .map((name) => [name, (model: object) => new ModelAndView(name, model)]),
  ),
  json: (model) => new ModelAndView(new mvc.JsonView(), model),
  xml: (model) => new ModelAndView(new mvc.XmlView(), model),
  ownView: (model) => new ModelAndView(dump, model),
  redirect: (model) => redirect('/done', { data: model, flash: { note: 'Saved' } }),
  misfit: (model) => ({ ...model, title: model }),
  thrown: (model) => fail(new Error(JSON.stringify(model))),
  thrownValue: (model) => fail(model),
  handled: (model) => fail(Object.assign(new Handled(JSON.stringify(model)), model)),
  rejected: () => fail(new mvc.RejectedValueError('pin', 'taken')),
  stale: () => fail(new mvc.StaleRecordError()),
  notFound: () => fail(new mvc.NotFoundError()),
}

async function end(call: Call, more: object) {
  const user = (await call.session()).get('user')
  return ENDINGS[call.parameters.get('ending')!]!({ ...stored(), ...more, user })
}

const editing = { load: 'find', command: Account, returns } as const

class Accounts extends mvc.MultiActionController {
  find() {
    return stored()
  }
  @action() async login(call: Call) {
    ;(await call.session()).set('user', 'MARKsession')
  }
  @action({ load: 'find', form: Account, version: 'version', view: 'page', returns }) show(call: Call) {
    return end(call, {})
  }
  @action({ ...editing, view: 'page' }) plain(call: Call<Account, Stored>) {
    return end(call, call.command)
  }
  @action({ ...editing, view: 'page', formView: 'page', once: true, version: 'version', synchronizeOnSession: true })
  guarded(call: Call<Account, Stored>) {
    return end(call, call.command)
  }
  @action({ ...editing, errors: true, view: 'page' }) draft(call: mvc.DraftCall<Account, Stored>) {
    return end(call, call.result.model)
  }
  @action({ view: 'page' }) behind({ parameters }: Call) {
    return ENDINGS[parameters.get('then')!]!({})
  }
  @handles(Handled) handle() {
    return new ModelAndView('page', { title: 'Handled' })
  }
}

class KeptForm extends mvc.SimpleFormController<Account> {
  override formBackingObject() {
    return new Account({ title: 'Shown', pin: 'MARKstored', owner })
  }
}

class Wizard extends mvc.WizardFormController<Account> {
  processFinish({ command }: Call<Account>) {
    return new ModelAndView('page', { command })
  }
}

const TEMPLATES = {
  'page.njk': `{{ title }} {% if command %}{% set f = form() %}{{ f.state() }}{{ f.summary() }}{{ f.groups() }}
    {{ f.hidden('pin') }} {{ f.textarea('pin') }} {{ f.field('pin').value }}
    {{ command | dump }} {{ url.path('/', command) }} {{ message('formExpired') }}{% endif %}`,
  'broken.njk': '{{ hash | formatDate }}',
  'error.njk': '{{ problem | dump }}',
}

/** Serves the site to a visitor who has logged in. `first` runs before the dispatcher. */
export async function markedSite(t: Pick<TestContext, 'after'>, first: Middleware = (_ctx, next) => next()) {
  const names = new mvc.NamedViewResolver({ alias: 'saved', saved: 'redirect:/done', data: dump })
  const defaultViews = [new mvc.JsonView(), new mvc.XmlView(), dump]
  const views = new mvc.ContentNegotiatingViewResolver({ views: [names, folderOf(t, TEMPLATES)], defaultViews })
  const kept = { commandClass: Account, cacheSeconds: 60 }
  const dispatcher = new mvc.Dispatcher({
    views,
    errorViews: [[Error, 'error']],
    transaction: (work) => setImmediate().then(work),
  })
    .map('/kept', new KeptForm({ ...kept, sessionForm: true, formView: 'page', successView: 'page' }))
    .map('/wizard', new Wizard({ ...kept, pages: [{ view: 'page', fields: Object.keys(Account.fields) }] }))
    .map('/*', new Accounts({ cacheSeconds: 60 }))
  const client = await serve(t, first, dispatcher.middleware())
  await client.get('/login')
  return client
}

const typed = (more: Record<string, string>) => ({ title: 'Shown', pin: 'MARKtyped', 'codes[0]': 'MARKcode', ...more })
const TOO_LONG = 'MARKtoolongtobetaken'
const FORMS: Record<string, string>[] = [
  typed({ 'login.type': 'shut', 'login.value': 'MARKmember', 'keys[a]': 'MARKentry' }),
  typed({ pin: '' }),
  typed({ title: 'Far too long a title', 'login.type': 'shut', 'login.value': 'MARKmember', 'keys[a]': 'MARKentry' }),
  typed({ pin: TOO_LONG, 'codes[0]': TOO_LONG, 'cards[0].id': '9', 'cards[0].pin': 'MARKtyped' }),
  typed({ 'login.type': 'neither', 'login.value': 'MARKmember', keys: 'MARKwhole' }),
  typed({ 'codes[x]': 'MARKindex' }),
]
const raw = (type: string, body: string): Sending => ({ body, headers: { 'content-type': type } })
const BODIES: Sending[] = [
  ...FORMS.map((form) => ({ form })),
  { json: { pin: 'MARKtyped', cards: [{ id: 1, pin: 'MARKtyped' }] } },
  { json: { pin: { a: 'MARKobject' }, cards: { pin: 'MARKtyped' }, login: [{ value: 'MARKmember' }] } },
  { json: { title: { pin: 'other' }, codes: [['MARKnested']], keys: ['MARKentry'] } },
  raw('application/json', '{"pin":MARKbare}'),
  raw('application/x-www-form-urlencoded', '{"pin":"MARKtyped"}'),
  raw('application/xml', `<account><pin>${TOO_LONG}</pin></account>`),
  raw('application/xml', '<account><pin>MARK&MARK;</account>'),
]

/** One thing that the visitor does. */
export const visits = fc.record({
  path: fc.constantFrom('/show', '/plain', '/guarded', '/draft', '/kept', '/wizard'),
  ending: fc.constantFrom(...Object.keys(ENDINGS)),
  accept: fc.constantFrom(BROWSER.accept, 'application/json', 'application/xml', 'text/csv', '*/*', 'image/png'),
  // Only a valid body reaches an action's ending.
  body: fc.oneof(fc.constant(BODIES[0]!), fc.constantFrom(...BODIES)),
  key: fc.uuid(),
})
export type Visit = typeof visits extends fc.Arbitrary<infer T> ? T : never

/** Every ending in every format, which chance would not cover. */
export function everyEnding(): Visit[] {
  return Object.keys(ENDINGS).flatMap((ending) =>
    [BROWSER.accept, 'application/json', 'application/xml', 'text/csv'].map((accept) => {
      return { path: '/plain', ending, accept, body: BODIES[0]!, key: '' }
    }),
  )
}

/** Opens a form, and sends it twice, since a repeat gets a stored response. */
export async function visit(client: Client, { path, ending, accept, body, key }: Visit): Promise<Answer[]> {
  const query = `?ending=${encodeURIComponent(ending)}`
  if (path === '/show') return [await client.get(path + query, { accept })]
  const isKept = path === '/kept' || path === '/wizard'
  const page = await client.get(isKept ? path : '/show?ending=model', BROWSER)
  const state = [...page.text.matchAll(/name="(_form|_form-state)" value="([^"]*)"/g)].map((match) => match.slice(1))
  const form = body.form && { ...(body.form as object), ...Object.fromEntries(state), _finish: '' }
  const headers = { accept, ...(!form && { 'idempotency-key': key, 'if-match': '*' }), ...body.headers }
  const send = () => client.post(path + query, { ...body, form, headers })
  return [page, await send(), await send()]
}
