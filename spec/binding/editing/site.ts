// One record behind an edit form and an API, for any command class.
import type { TestContext } from 'node:test'
import { ContentNegotiatingViewResolver, Dispatcher, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionOptions, BindingResult, Call, CommandType, DataBinder } from 'koa-multiaction'
import { folderWith } from '../../cli/support.js'
import { PAGE, valuesOn } from '../../dispatch/editing/library.js'
import { serve, type Answer } from '../../support/http.js'

const FORM = `{% set f = form() %}<form>{{ f.state() }}{{ f.summary() }}{{ f.groups() }}</form>`
const views = folderWith({ 'things/add.njk': FORM, 'things/edit.njk': FORM })

export type Values = Record<string, ReturnType<typeof JSON.parse>>

export async function serveRecord(
  t: TestContext,
  command: CommandType,
  record: Values,
  { disallowedFields = [], ...options }: ActionOptions & { disallowedFields?: string[] } = {},
) {
  const state = { record, result: undefined as BindingResult<Values> | undefined }
  class Things extends MultiActionController {
    static actions = {
      add: { form: command },
      create: { command, formView: 'things/add' },
      edit: { load: 'find', form: command },
      update: { load: 'find', command, formView: 'things/edit', ...options },
    }
    override initBinder(_call: Call, binder: DataBinder) {
      binder.disallowedFields = disallowedFields
      state.result = binder.result
    }
    find() {
      return state.record
    }
    add() {}
    edit() {}
    create() {
      return redirect('/', { data: {} })
    }
    update() {
      return redirect('/', { data: {} })
    }
  }
  const dispatcher = new Dispatcher({ views: new ContentNegotiatingViewResolver({ views }), methodOverride: true })
  const client = await serve(t, dispatcher.resource('/things', new Things()).middleware())
  return Object.assign(state, {
    client,
    dispatcher,
    page: () => client.get('/things/1/edit', PAGE),
    /** The command of the latest request. */
    command: () => state.result!.target as Values,
    errors: () => state.result!.fieldErrors.map(({ field, code }) => `${field} ${code}`),
    /** Sends a body, whose type is told from how it starts unless it is given. */
    write(method: string, body: string | object, type?: string, path = '/things/1') {
      const text = typeof body === 'string' ? body : JSON.stringify(body)
      type ??= { '{': 'application/json', '<': 'application/xml' }[text[0]!] ?? 'application/x-www-form-urlencoded'
      return client.send(method, path, { body: text, headers: { 'content-type': type } })
    },
    /** Sends a page's form as multipart, with some values changed. `null` leaves one out. */
    async submit(page: Answer, changes: Record<string, string | File | null> = {}, path = '/things/1') {
      const form = new FormData()
      for (const [name, value] of valuesOn(page)) form.append(name, value)
      for (const [name, value] of Object.entries(changes)) {
        if (value === null) form.delete(name)
        else form.set(name, value)
      }
      return client.post(path, { multipart: form, headers: PAGE })
    },
  })
}

/** The tag of the control with this name. */
export function controlOn({ text }: Answer, name: string) {
  const tags = [...text.matchAll(/<(?:input|select|textarea)[^>]*>/g)].map(([tag]) => tag)
  return tags.find((tag) => tag.includes(` name="${name}"`)) ?? ''
}
