import assert from 'node:assert/strict'
import { describe, it, type TestContext } from 'node:test'
import {
  action,
  Command,
  Dispatcher,
  field,
  MultiActionController,
  redirect,
  SimpleFormController,
  StaleRecordError,
  TwoPhaseFormController,
  WizardFormController,
  type Call,
  type DraftCall,
  type SimpleFormControllerOptions,
} from 'koa-multiaction'
import { htmlViews, outline, serveForm, traceHooks } from '../../../support/forms.js'
import { Client, serve, type Answer } from '../../../support/http.js'

const BROWSER = { 'sec-fetch-mode': 'navigate', accept: 'text/html' }

class Row extends Command({ count: field.integer() }) {}
class Note extends Command({
  title: field.string(),
  size: field.integer().optional(),
  photo: field.file({ maxSize: 5 }).optional(),
  scans: field.list(field.file()).optional(),
  rows: field.rows(Row).optional(),
}) {}

const OPTIONS = { commandClass: Note, formView: 'form', successView: 'done' }
const changes = {
  isFormChangeRequest: ({ parameters }: Call) => parameters.has('shift'),
  onFormChange: ({ command }: DraftCall<Note>) => void command.rows!.shift(),
}
const simple = (options: SimpleFormControllerOptions<Note> = {}) =>
  Object.assign(new SimpleFormController({ ...OPTIONS, sessionForm: true, ...options }), changes)
const twoPhase = (options = {}) => Object.assign(new TwoPhaseFormController({ ...OPTIONS, ...options }), changes)

class Wizard extends WizardFormController<Note> {
  constructor() {
    super({ commandClass: Note, pages: [{ view: 'form', fields: Object.keys(Note.fields) }] })
  }
  override postProcessPage({ command, parameters }: DraftCall<Note>) {
    if (parameters.has('shift')) command.rows!.shift()
  }
  processFinish() {
    return 'done'
  }
}

const KINDS = { simple, twoPhase, wizard: () => new Wizard() }

/** Follows redirects as a browser does, and gives the last response with its URL. */
async function visit(client: Client, url: string, headers = {}, first?: Answer): Promise<Answer & { url: string }> {
  let answer = first ?? (await client.get(url, { ...BROWSER, ...headers }))
  for (let hops = 0; answer.headers.location; hops++) {
    assert.ok(hops < 3, 'The redirects go round in circles.')
    const { pathname, search } = new URL(answer.headers.location, client.origin + url)
    answer = await client.get((url = pathname + search), { ...BROWSER, ...headers })
  }
  return Object.assign(answer, { url })
}

async function send(client: Client, values: Record<string, string | File>, url = '/form', headers: object = BROWSER) {
  const multipart = new FormData()
  for (const [name, value] of Object.entries(values)) multipart.append(name, value)
  return visit(client, url, {}, await client.post(url, { multipart, headers: { ...headers } }))
}

const fileOf = (size: number) => new File(['x'.repeat(size)], 'a.png')

describe('the address of a kept form', () => {
  it('is given to a browser alone, before any hook, and is no parameter', async (t) => {
    const form = simple({ bindOnNewForm: true })
    const names: string[] = []
    form.onBindOnNewForm = ({ parameters }) => void names.push(...parameters.keys())
    const calls = traceHooks(form, 'formBackingObject showNewForm referenceData')
    const client = await serveForm(t, form)
    const page = await visit(client, '/form?title=A%20b')
    assert.match(page.url, /^\/form\?title=A%20b&_form-id=/)
    assert.deepEqual([page.json.command.title, names], ['A b', ['title']])
    assert.equal(calls(), 'showNewForm formBackingObject referenceData')
    assert.equal((await client.get('/form', { 'upgrade-insecure-requests': '1' })).status, 302)
    assert.equal((await client.get('/form', { accept: 'text/html', 'sec-fetch-mode': 'cors' })).status, 200)
  })

  for (const [kind, make] of Object.entries(KINDS)) {
    it(`shows the answers of an open ${kind} form, and a new form in any other case`, async (t) => {
      const client = await serveForm(t, make())
      const { url, json } = await visit(client, '/form?id=1')
      await send(client, { _form: json.formId, title: 'Mine', size: 'big' }, url)
      const again = (await visit(client, url, { 'cache-control': 'max-age=0' })).json
      assert.deepEqual([again.formId, again.command.title, again.typed], [json.formId, 'Mine', { size: 'big' }])
      assert.equal((await visit(new Client(client.origin), url)).json.command.title, undefined)
      assert.equal((await visit(client, url.replace('id=1', 'id=2'))).json.command.title, undefined)
      const done = await send(client, { _form: json.formId, title: 'Mine', size: '', _finish: '' }, url)
      assert.equal(outline(done), '200 done')
      const next = await visit(client, url)
      assert.notEqual(next.url, url)
      assert.equal(next.json.command.title, undefined)
    })
  }

  it('does not go round in circles if cookies are refused', async (t) => {
    const client = await serveForm(t, simple())
    assert.equal(outline(await visit(client, '/form', { cookie: '' })), '200 form')
  })

  it('keeps the flash values of the redirect that led to the form', async (t) => {
    class Start extends MultiActionController {
      @action()
      start() {
        return redirect('/form', { flash: { notice: 'Hello' } })
      }
    }
    const form = Object.assign(simple(), { referenceData: ({ flash }: Call) => ({ ...flash }) })
    const dispatcher = new Dispatcher({ views: htmlViews }).map('/form', form).map('/start', new Start())
    assert.equal((await visit(await serve(t, dispatcher.middleware()), '/start')).json.notice, 'Hello')
  })

  it('gives the current values on a reload, if nothing was posted or the record has changed', async (t) => {
    let title = 'First'
    const form = Object.assign(simple(), {
      formBackingObject: () => new Note({ title }),
      doSubmitAction: () => Promise.reject(new StaleRecordError()),
    })
    const client = await serveForm(t, form, { views: htmlViews })
    const { url } = await visit(client, '/form')
    title = 'Second'
    const second = await visit(client, url, { 'cache-control': 'max-age=0' })
    assert.equal(second.json.command.title, 'Second')
    assert.equal(outline(await send(client, { _form: second.json.formId })), '422 form recordChanged')
    title = 'Third'
    assert.equal((await visit(client, second.url)).json.command.title, 'Third')
  })
})

describe('a submit from a page that showed other answers', () => {
  class OwnDecision extends SimpleFormController<Note> {
    override processFormSubmission(
      ...[request, response, , result]: Parameters<SimpleFormController<Note>['processFormSubmission']>
    ) {
      return result.hasErrors ? this.showForm(request, response, result) : 'done'
    }
  }
  const selfDeciding = () => new OwnDecision({ ...OPTIONS, sessionForm: true })

  it('is not refused if it only changes the form', async (t) => {
    for (const form of [simple(), twoPhase()]) {
      const client = await serveForm(t, form)
      const state = { _form: (await visit(client, '/form')).json.formId as string, '_form-revision': '0' }
      await send(client, { ...state, title: '', photo: fileOf(3) })
      const page = await send(client, { ...state, title: 'A', 'rows[0].count': '1', shift: '' })
      assert.deepEqual([outline(page), page.json.command.rows], ['200 form', []])
    }
  })

  for (const [kind, make] of Object.entries({ ...KINDS, selfDeciding })) {
    const start = async (t: TestContext, other: Record<string, string | File>) => {
      const client = await serveForm(t, make())
      const _form = (await visit(client, '/form')).json.formId as string
      await send(client, { _form, '_form-revision': '0', title: '', ...other })
      return async (more = {}) => outline(await send(client, { _form, title: 'A', size: '', _finish: '', ...more }))
    }

    it(`comes back in a ${kind} form that has gained a file, and then runs`, async (t) => {
      const submit = await start(t, { photo: fileOf(3) })
      assert.equal(await submit({ '_form-revision': '0' }), '422 form formChanged')
      assert.equal(await submit({ '_form-revision': '1' }), '200 done')
    })

    it(`runs in a ${kind} form if it replaces them, or does not say what it showed`, async (t) => {
      const replacing = await start(t, { size: '4' })
      assert.equal(await replacing({ '_form-revision': '0', size: '4' }), '200 done')
      const silent = await start(t, { photo: fileOf(3) })
      assert.equal(await silent(), '200 done')
    })
  }
})

describe('a change of rows while one has an error', () => {
  const dirty = { allowDirtyChange: true }
  const shift = async (client: Client, counts: string[]) => {
    const _form = (await client.get('/form')).json.formId as string
    const rows = Object.fromEntries(counts.map((count, index) => [`rows[${index}].count`, count]))
    return (await send(client, { _form, title: 'A', shift: '', ...rows })).json
  }

  for (const [kind, make] of Object.entries(KINDS)) {
    it(`moves the errors of a ${kind} form with their rows`, async (t) => {
      const { command, typed } = await shift(await serveForm(t, make(dirty)), ['one', '2', 'three'])
      assert.deepEqual([command.rows, typed], [[{ count: 2 }, {}], { 'rows[1].count': 'three' }])
    })
  }

  it('is not made without allowDirtyChange', async (t) => {
    assert.equal((await shift(await serveForm(t, simple()), ['1', 'two'])).command.rows.length, 2)
  })
})

describe("a browser's file past the limit fileSize", () => {
  const limits = { fileSize: 1000, drainSize: 300_000 }

  for (const [kind, make] of Object.entries(KINDS)) {
    it(`is an error at its field in a ${kind} form, which keeps the earlier file`, async (t) => {
      const referenceData = ({ command }: DraftCall<Note>) => ({ held: command.photo?.size })
      const client = await serveForm(t, Object.assign(make(), { referenceData }), { limits })
      const _form = (await client.get('/form')).json.formId as string
      await send(client, { _form, photo: fileOf(3) })
      const page = await send(client, { _form, photo: fileOf(200_000), scans: fileOf(1001), title: 'A', _finish: '' })
      assert.equal(outline(page), '422 form photo:maxSize scans:maxSize')
      assert.deepEqual([page.json.command.title, page.json.held], ['A', 3])
    })
  }

  it('brings a formView back, and is a 413 for a program, past drainSize, or where no form shows it', async (t) => {
    class Notes extends MultiActionController {
      @action({ methods: ['POST'], command: Note, formView: 'form' })
      save() {}
      @action({ methods: ['POST'], command: Note })
      bare() {}
    }
    const client = await serve(t, new Dispatcher({ views: htmlViews, limits }).map('/*', new Notes()).middleware())
    const values = { photo: fileOf(200_000), title: 'A' }
    const page = await send(client, values, '/save')
    assert.deepEqual([outline(page), page.json.command.title], ['422 form photo:maxSize', 'A'])
    const turbo = { accept: 'text/html', 'sec-fetch-mode': 'cors', 'x-turbo-request-id': '1' }
    assert.equal((await send(client, values, '/save', turbo)).status, 422)
    assert.equal((await send(client, values, '/save', {})).status, 413)
    assert.equal((await send(client, { ...values, scans: fileOf(200_000) }, '/save')).status, 413)
    assert.equal((await send(client, { title: 'A', other: fileOf(1001) }, '/save')).status, 413)
    assert.equal((await send(client, values, '/bare')).status, 413)
  })
})
