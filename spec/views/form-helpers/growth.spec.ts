import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { it } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Command, Dispatcher, field, ModelAndView, SimpleFormController, type ActionRequest } from 'koa-multiaction'
import { serve } from '../../support/http.js'
import { BROWSER, folderOf, formOf, siteOf, untouched } from '../site.js'

const Line = Command({ id: field.string().default(() => String(Math.random())), count: field.integer() })
const Order = Command({ lines: field.list(field.object(Line)), tags: field.list(field.string()).optional() })
const counts = (html: string) => untouched(html).flatMap(([name]) => (/count|tags/.test(name) ? [name] : []))

it('shows the elements that were sent, and not the gaps before a high index', async (t) => {
  const form = await formOf(t, Order, '{{ f.groups() }}')
  assert.deepEqual(counts(await form.post('lines[999].count=x&tags[999]=a')), ['lines[999].count', 'tags', 'tags'])
})

it('shows the few gaps that removed rows leave, and all the blank rows that the application made', async (t) => {
  const form = await formOf(t, Order, "{{ f.group('lines') }}")
  assert.equal(counts(await form.post('lines[0].count=1&lines[9].count=1')).length, 10)
  const lines = [...Array.from({ length: 300 }, () => ({})), { count: 1 }]
  assert.equal(counts(await form.show(new Order({ lines }))).length, 301)
})

it('does not show the gaps that a kept form has from an earlier request', async (t) => {
  const views = folderOf(t, { 'form.njk': '{{ form().state() }}{{ form().groups() }}' })
  const controller = new SimpleFormController({
    commandClass: Order,
    sessionForm: true,
    formView: 'form',
    successView: 'form',
  })
  const client = await serve(t, new Dispatcher({ views }).map('/form', controller).middleware())
  const first = await client.get('/form', BROWSER)
  const stateOf = ({ text }: { text: string }) =>
    String(new URLSearchParams(untouched(text).filter(([name]) => name[0] === '_')))
  const second = await client.post('/form', { form: `${stateOf(first)}&lines[999].count=1`, headers: BROWSER })
  const third = await client.post('/form', { form: stateOf(second), headers: BROWSER })
  for (const { text } of [second, third]) assert.deepEqual(counts(text), ['lines[999].count', 'tags'])
})

it('keeps nothing of the first request that shows a form', async (t) => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc') as () => void
  const command = Command({
    size: field.enum(['S', 'M']),
    gift: field.boolean(),
    password: field.string({ secret: true }),
  })
  const requests: WeakRef<object>[] = []
  const save = (request: ActionRequest, _response: unknown, _command: unknown, { model }: { model: object }) => {
    requests.push(new WeakRef(request))
    return new ModelAndView('form', model)
  }
  const views = folderOf(t, { 'form.njk': '{{ form().groups() }}' })
  const client = await siteOf(t, { save: [{ command, errors: true }, save] }, { views })
  for (let count = 0; count < 3; count++) await client.post('/save', { form: 'size=S&password=secret' })
  for (let tries = 0; tries < 50 && requests[0]!.deref(); tries++) {
    await setTimeout(10)
    collect()
  }
  assert.equal(requests[0]!.deref(), undefined)
})

it('shows nested high indexes, and 999 rows in each locale, within a heap of 256 MB', async () => {
  const flags = ['--conditions=koa-multiaction-source', '--import=tsx', '--expose-gc', '--max-old-space-size=256']
  const { stdout } = await promisify(execFile)(process.execPath, [
    ...flags,
    fileURLToPath(new URL('growth.ts', import.meta.url)),
  ])
  const { nested, forEachLocale } = JSON.parse(stdout) as { nested: number; forEachLocale: number }
  assert.ok(nested < 40_000, `the page has ${nested} characters`)
  assert.ok(forEachLocale < 500_000, `${forEachLocale} bytes stay for each locale`)
})

it('refuses to repeat a long key of JSON in a thousand controls', async (t) => {
  const command = Command({ name: field.string(), stock: field.map(field.rows(Command({ count: field.integer() }))) })
  const views = folderOf(t, { 'form.njk': '{{ form().groups() }}' })
  const client = await siteOf(t, { save: [{ command, formView: 'form' }, () => ({})] }, { views })
  const post = (key: string, length: number) =>
    client.post('/save', { json: { stock: { [key]: Array.from({ length }, () => ({ count: 1 })) } }, headers: BROWSER })
  const [long, few, short] = [await post('k'.repeat(900), 999), await post('k'.repeat(900), 3), await post('k', 999)]
  assert.deepEqual([long.status, few.status, short.status], [400, 422, 422])
  assert.match(long.text, /below long keys/)
})
