import assert from 'node:assert/strict'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { TestContext } from 'node:test'
import {
  Dispatcher,
  ModelAndView,
  MultiActionController,
  type ActionOptions,
  type ActionRequest,
  type ActionResponse,
  type BindingResult,
  type CommandType,
  type DispatcherOptions,
  type MultiActionControllerOptions,
} from 'koa-multiaction'
import { serve, type Sending } from '../support/http.js'

type Scope = Pick<TestContext, 'after'>
type Run = (request: ActionRequest, response: ActionResponse, command: never, result: BindingResult) => unknown

/** What Chromium sends for a page. */
export const BROWSER = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }

/** A folder with these files, until the test ends. */
export function folderOf(t: Scope, files: Record<string, string | Uint8Array>) {
  const root = mkdtempSync(join(tmpdir(), 'views-'))
  t.after(() => rmSync(root, { recursive: true }))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), content)
  }
  return root
}

/** A controller whose actions are these functions, each alone or with its options. */
export function controllerOf(
  actions: Record<string, Run | [ActionOptions, Run]>,
  options?: MultiActionControllerOptions,
) {
  class Pages extends MultiActionController {
    static actions: Record<string, ActionOptions> = {}
  }
  for (const [name, action] of Object.entries(actions)) {
    const [declared, run] = Array.isArray(action) ? action : [{}, action]
    Pages.actions[name] = declared
    Object.assign(Pages.prototype, { [name]: run })
  }
  return new Pages(options)
}

/** Serves these actions at `/*`. */
export function siteOf(t: Scope, actions: Parameters<typeof controllerOf>[0], options?: DispatcherOptions) {
  return serve(t, new Dispatcher(options).map('/*', controllerOf(actions)).middleware())
}

/** The text of a template for a model. Rejects with the error that the application is told of. */
export async function rendered(t: Scope, template: string, model: object = {}, options?: DispatcherOptions) {
  const views = folderOf(t, { 'page.njk': template })
  const client = await siteOf(t, { page: () => model }, { views, ...options })
  const { text } = await client.get('/page')
  if (client.errors[0]) throw client.errors[0]
  return text
}

/** A form, with `f` set: `show` renders it for a command, `post` for what was sent, and `bound` has that command. */
export async function formOf(t: Scope, type: CommandType, template: string, options?: DispatcherOptions) {
  const views = folderOf(t, { 'form.njk': `{% set f = form() %}${template}` })
  let model = {}
  let last: BindingResult
  const save: Run = (_request, _response, _command, result) => new ModelAndView('form', (last = result).model)
  const client = await siteOf(
    t,
    { form: () => model, save: [{ command: type, errors: true }, save] },
    { views, ...options },
  )
  const textOf = ({ text }: { text: string }) => {
    assert.ifError(client.errors.pop())
    return text
  }
  return {
    async show(command: object = new type(), more: object = {}, headers?: Record<string, string>) {
      model = { command, ...more }
      return textOf(await client.get('/form', headers))
    },
    post: async (form: Sending['form'], sending?: Sending) => textOf(await client.post('/save', { form, ...sending })),
    bound: () => last,
  }
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", '#13': '\r' }

/** The attributes of each element of a kind; one that has no value is `true`. */
export function tags(html: string, name = '[a-z]+') {
  return [...html.matchAll(new RegExp(`<${name}( [^>]*)?>`, 'g'))].map(([, inside = '']) => {
    const attributes = [...inside.matchAll(/ ([^\s=]+)(?:="([^"]*)")?/g)]
    const unescaped = (text: string) => text.replace(/&(#?\w+);/g, (_, entity: string) => ENTITIES[entity]!)
    return Object.fromEntries(attributes.map(([, key, value]) => [key!, value === undefined || unescaped(value)]))
  })
}

/** What a browser would send for the inputs of a page, left as they are. */
export function untouched(html: string) {
  return tags(html, 'input')
    .filter(({ type, checked, disabled }) => !disabled && (checked || (type !== 'checkbox' && type !== 'radio')))
    .map(({ name, value = '' }) => [name, value] as [string, string])
}
