// The server of the soak, in a process of its own. Every action gives back the token that its request carried.
// FAULT=leak or FAULT=mixup builds in a fault that the soak has to find.
import type { AddressInfo } from 'node:net'
import { setImmediate as pause } from 'node:timers/promises'
import Koa from 'koa'
import { action, BindingError, Command, ContentNegotiatingViewResolver, Dispatcher, field } from 'koa-multiaction'
import { handles, MemoryStore, ModelAndView, MultiActionController, redirect } from 'koa-multiaction'
import { SimpleFormController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Session } from 'koa-multiaction'

const { FAULT, ENTRIES } = process.env
const leaked: string[] = []
let latest: string | undefined

class Line extends Command({ quantity: field.integer() }) {}

class Note extends Command({
  token: field.string(),
  count: field.integer({ localized: true }).optional(),
  day: field.date({ pattern: 'MMM d, yyyy' }).optional(),
  locale: field.locale().optional(),
  stock: field.map(field.integer()).optional(),
  lines: field.list(field.object(Line)).optional(),
  file: field.file().optional(),
}) {}

class Notes extends MultiActionController {
  @action({ view: 'note' })
  async show({ pathVariables: { token } }: ActionRequest) {
    if (FAULT === 'leak') leaked.push(JSON.stringify([token, 'x'.repeat(300_000)]))
    const shown = FAULT === 'mixup' ? (latest ?? token) : token
    latest = token
    await pause()
    return { command: new Note({ token: shown }) }
  }

  @action({ command: Note, view: 'note' })
  async save(_request: ActionRequest, _response: ActionResponse, command: Note) {
    await pause()
    return { command }
  }

  @action()
  onward({ pathVariables: { token } }: ActionRequest) {
    return `forward:/notes/${token}/show`
  }

  @action()
  async login(request: ActionRequest) {
    const { token } = request.pathVariables
    const session = await request.session()
    session.regenerate()
    session.set('token', token)
    return redirect(request.url('account'), { flash: { token } })
  }

  @action({ session: true, produces: 'json' })
  account({ flash }: ActionRequest, _response: ActionResponse, session: Session) {
    return { session: session.get('token'), flash: flash['token'] }
  }

  @action()
  fail({ pathVariables: { token } }: ActionRequest) {
    throw token
  }

  @handles(BindingError)
  invalid(_request: ActionRequest, _response: ActionResponse, { result }: BindingError) {
    return new ModelAndView('note', result.model)
  }
}

class NoteForm extends SimpleFormController<Note> {
  override onSubmit(_request: ActionRequest, _response: ActionResponse, command: Note) {
    return new ModelAndView('note', { command })
  }
}

const dispatcher = new Dispatcher({
  views: new ContentNegotiatingViewResolver({ views: 'spec/soak/views' }),
  locales: ['en', 'de'],
  store: new MemoryStore({ maxEntries: Number(ENTRIES) }),
  limits: { bodySize: '16kb' },
})
  .map('/notes/{token}/*', new Notes({ synchronizeOnSession: true }))
  .map('/form/*', new NoteForm({ commandClass: Note, sessionForm: true, formView: 'note' }))

const app = new Koa().use(dispatcher.middleware())
app.silent = true
const server = app.listen(0, '127.0.0.1', () => process.send!((server.address() as AddressInfo).port))
server.keepAliveTimeout = 0

process.on('disconnect', () => process.exit())
process.on('message', () => {
  gc!()
  gc!()
  const { heapUsed, external, rss } = process.memoryUsage()
  process.send!({ heap: heapUsed + external, rss })
})
