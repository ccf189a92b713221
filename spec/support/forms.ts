import type { TestContext } from 'node:test'
import {
  BindingResult,
  Dispatcher,
  type Controller,
  type DispatcherOptions,
  type Model,
  type ViewResolver,
} from 'koa-multiaction'
import { serve, type Answer, type Client } from './http.js'

/**
 * Shows any view as JSON: its name, the model, each error as `field:code` or `code`, and the text of each field in
 * error as `typed`.
 */
export const views: ViewResolver = {
  resolve: (view) => ({
    contentType: 'application/json',
    render(model: Model, _request, response) {
      const result = Object.values(model).find((value) => value instanceof BindingResult)
      const { globalErrors = [], fieldErrors = [] } = result ?? {}
      const errors = [...globalErrors.map(({ code }) => code), ...fieldErrors.map((one) => `${one.field}:${one.code}`)]
      const typed = Object.fromEntries(fieldErrors.map(({ field }) => [field, result!.fieldValue(field)]))
      response.body = JSON.stringify({ ...model, view, errors, typed })
    },
  }),
}

/** `views`, sent as HTML, so that they count as pages. */
export const htmlViews: ViewResolver = {
  resolve: async (name, request) => ({ ...(await views.resolve(name, request))!, contentType: 'text/html' }),
}

/** Serves one controller at `/form`. */
export function serveForm(t: TestContext, controller: Controller, options: DispatcherOptions = {}) {
  return serve(t, new Dispatcher({ views, ...options }).map('/form', controller).middleware())
}

/** Opens a kept form, as a browser's tab does. `post` sends values with the form's id. */
export async function openTab(client: Client, path = '/form') {
  const first = await client.get(path)
  const id = first.json.formId as string
  return { first, id, post: (values = '', via = client) => via.post(path, { form: `_form=${id}&${values}` }) }
}

/** The status, the view and the errors of a page, in one line. */
export function outline({ status, json }: Answer) {
  return [status, json.view, ...json.errors].join(' ')
}

/** Notes the name of each of these hooks as it is called. */
export function traceHooks(controller: object, names: string) {
  const calls: string[] = []
  for (const name of names.split(/\s+/)) {
    const hook = Reflect.get(controller, name) as (...args: unknown[]) => unknown
    Reflect.set(controller, name, (...args: unknown[]) => {
      const details = args.filter((argument) => typeof argument === 'number' || typeof argument === 'boolean')
      calls.push(details.length > 0 ? `${name}(${details.join()})` : name)
      return hook.apply(controller, args)
    })
  }
  /** The calls since it was last asked. */
  return () => calls.splice(0).join(' ')
}

/** Holds work at one point: it awaits `pass()`, while the test awaits `reached` and then calls `open()`. */
export function gate() {
  let arrive!: () => void
  let open!: () => void
  const reached = new Promise<void>((resolve) => (arrive = resolve))
  const opened = new Promise<void>((resolve) => (open = resolve))
  const pass = () => {
    arrive()
    return opened
  }
  return { reached, open, pass }
}

/** Waits until `condition` holds. */
export async function until(condition: () => unknown) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 2000) throw new Error(`Never came true: ${String(condition)}`)
    await new Promise((resolve) => setTimeout(resolve, 10))
  }
}
