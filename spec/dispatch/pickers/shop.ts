import { createRequire } from 'node:module'
import { readFileSync } from 'node:fs'
import type { TestContext } from 'node:test'
import Koa from 'koa'
import mount from 'koa-mount'
import { Command, Dispatcher, field, ListCommand, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionOptions, Call, DispatcherOptions, PickerContext } from 'koa-multiaction'
import { parse, type DefaultTreeAdapterTypes as Tree } from 'parse5'
import { listen, type Client } from '../../support/http.js'
import { BROWSER, folderOf } from '../../views/site.js'

export interface Named {
  id: string
  name: string
}

const PEOPLE = ['Ada Lovelace', 'Ann Lee', 'Ann Lee', 'Bob', 'Bobby <b>"Tables"</b>', 'Barred Ben']
const COUNTRIES = [
  { id: 'de', name: 'Germany' },
  { id: 'fr', name: 'France' },
]
const REGIONS = [
  { id: 'by', name: 'Bavaria', of: 'de' },
  { id: 'sn', name: 'Saxony', of: 'de' },
  { id: 'br', name: 'Brittany', of: 'fr' },
]
const CITIES = [
  { id: 'muc', name: 'Munich', of: 'by' },
  { id: 'rns', name: 'Rennes', of: 'br' },
]
export const named = { key: ({ id }: Named) => id, label: ({ name }: Named) => name }

/** The references of a shop with so many people. `calls` has the searches, and `hooks.search` can hold one up. */
export function fieldsOf(count = 100) {
  const people = Array.from({ length: count }, (_, at) => ({
    id: String(at + 1),
    name: PEOPLE[at] ?? `Person ${at + 1}`,
  }))
  const calls: string[] = []
  const hooks = { search: (_text: string): unknown => undefined }
  const person = field.reference({
    find: async (key) => (key === '6' ? undefined : people[Number(key) - 1]),
    ...named,
    choices: () => {
      throw new Error('choices was called')
    },
    async search(text) {
      calls.push(text)
      await hooks.search(text)
      return people.filter(({ name }) => name.toLowerCase().includes(text.toLowerCase()))
    },
  })
  const country = field.reference({
    find: (key) => COUNTRIES.find(({ id }) => id === key),
    ...named,
    choices: () => COUNTRIES,
  })
  const regionsOf = ({ values }: PickerContext<{ country: Named }>) =>
    REGIONS.filter(({ of }) => of === values.country?.id)
  const region = field.reference({
    dependsOn: ['country'],
    find: async (key, context: PickerContext<{ country: Named }>) => regionsOf(context).find(({ id }) => id === key),
    ...named,
    choices: async (context) => regionsOf(context),
  })
  const citiesOf = ({ values }: PickerContext<{ region: Named }>) => CITIES.filter(({ of }) => of === values.region?.id)
  const city = field.reference({
    dependsOn: ['region'],
    find: (key, context: PickerContext<{ region: Named }>) => citiesOf(context).find(({ id }) => id === key),
    ...named,
    search: (text, context) => citiesOf(context).filter(({ name }) => name.includes(text)),
  })
  return { person, country, region, city, calls, hooks }
}

const LIBRARIES: Record<string, string> = {
  turbo: '@hotwired/turbo/dist/turbo.es2017-umd.js',
  htmx: 'htmx.org/dist/htmx.js',
}

const LAYOUT = `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Shop</title>
<meta name="viewport" content="width=device-width">
<meta name="htmx-config" content='{"includeIndicatorStyles":false,"responseHandling":[{"code":"...","swap":true}]}'>
{% if mvc.state.library %}<script src="/library.js"></script>{% endif %}{{ mvc.script() }}</head>
<body hx-boost="true"><main><h1>Shop</h1>{% block main %}{% endblock %}</main></body></html>`
const pageOf = (main: string) => `{% extends 'layout.njk' %}{% block main %}${main}{% endblock %}`

/** Orders below `/shop`, under a strict CSP. The one stored order has keys, as a database gives them. */
export async function shop(
  t: TestContext,
  { count = 100, library = '', update = {} as ActionOptions, options = {} as DispatcherOptions } = {},
) {
  const { person, country, region, city, calls, hooks } = fieldsOf(count)
  class Line extends Command({ buyer: person, quantity: field.integer() }) {}
  class Card extends Command({ number: field.string({ minLength: 4 }) }) {}
  class Bank extends Command({ iban: field.string() }) {}
  class Order extends Command({
    title: field.string({ maxLength: 20 }),
    owner: person,
    watchers: field.list(person).optional(),
    city: city.optional(),
    country,
    region,
    lines: field.rows(Line).optional(),
    payment: field.union('type', { card: Card, bank: Bank }).optional(),
  }) {}
  class Orders extends ListCommand({ filters: { owner: person.optional() }, sort: ['title'] }) {}
  const saved: Record<string, unknown>[] = []
  const removed: string[] = []
  class OrderController extends MultiActionController {
    static actions = {
      list: { command: Orders, view: 'list' },
      show: { view: 'show' },
      edit: { load: 'find', form: Order, view: 'edit' },
      update: { load: 'find', command: Order, formView: 'edit', once: true, ...update },
      table: { path: '{id}/table', methods: ['GET'], load: 'find', form: Order, view: 'table' },
      remove: {},
    }
    find({ pathVariables }: Call) {
      const lines = [{ buyer: 4, quantity: 2 }]
      return pathVariables['id'] === '1' && { title: 'First', owner: 3, country: 'de', region: 'by', lines }
    }
    list({ command }: Call<Orders>) {
      return { ...command.pageOf([], 0), owner: command.owner?.id }
    }
    show() {
      return { count: saved.length + removed.length }
    }
    edit() {}
    table() {}
    update({ command, url }: Call<Order>) {
      saved.push(JSON.parse(JSON.stringify(command)))
      return redirect(url('show', { id: 1 }))
    }
    remove({ url }: Call) {
      removed.push('1')
      return redirect(url('show', { id: 1 }))
    }
  }
  const views = folderOf(t, {
    'layout.njk': LAYOUT,
    'list.njk': pageOf(`{{ mvc.list().filters() }}<p>Of {{ owner or 'anyone' }}</p>`),
    'show.njk': pageOf(
      `<p>Done {{ count }}</p>{{ url.button('remove', { id: 1 }, { label: 'Delete', confirm: 'Really?' }) }}`,
    ),
    'table.njk': pageOf(`{% set f = form() %}<form {{ url.form('update', { id: 1 }) }}>{{ f.state() }}
      {{ f.group('country') }}{{ f.group('region', type='radio') }}
      <table><thead><tr><th>Buyer</th><th>Quantity</th><th>Remove</th></tr></thead><tbody>
      {% for row in f.rows('lines', template=true, spare=0) %}{{ row.start() }}<td>{{ row.state() }}{{ row.input('buyer') }}</td>
      <td>{{ row.input('quantity') }}</td><td>{{ row.remove() }}</td>{{ row.end() }}{% endfor %}
      </tbody></table><button>Save</button></form>`),
    'edit.njk': pageOf(`{% set f = form() %}<form {{ url.form('update', { id: 1 }) }}>{{ f.state() }}{{ f.summary() }}
      {{ f.groups() }}{{ f.newRow('lines') }}<button>Save</button></form>`),
  })
  const dispatcher = new Dispatcher({ views, methodOverride: true, ...options }).resource(
    '/orders',
    new OrderController(),
  )
  const app = new Koa().use((ctx, next) => {
    ctx.state['library'] = library
    // Turbo adds a style element for its progress bar.
    const styles = library === 'turbo' ? "; style-src 'unsafe-inline'" : ''
    ctx.set('Content-Security-Policy', `default-src 'none'; script-src 'self'; connect-src 'self'${styles}`)
    if (ctx.path !== '/library.js') return next()
    ctx.type = 'js'
    ctx.body = readFileSync(createRequire(import.meta.url).resolve(LIBRARIES[library]!))
  })
  const client = await listen(t, app.use(mount('/shop', dispatcher.middleware())))
  return Object.assign(client, { saved, removed, calls, hooks })
}

export const ORDER = '/shop/orders/1'

/** What a browser would send for a page, with these values in place of those of the same names. */
export function valuesOf(page: string, changes: Record<string, string | string[]> = {}): [string, string][] {
  const pairs: [string, string][] = []
  const visit = (node: Tree.ParentNode, selectName?: string): void => {
    for (const child of node.childNodes) {
      if (!('tagName' in child)) continue
      const own = Object.fromEntries(child.attrs.map(({ name, value }) => [name, value]))
      const isBox = own['type'] === 'radio' || own['type'] === 'checkbox'
      const isSent = child.tagName === 'input' ? !isBox || 'checked' in own : 'selected' in own
      if (isSent) pairs.push([own['name'] ?? selectName!, own['value'] ?? ''])
      visit(child, child.tagName === 'select' ? own['name'] : undefined)
    }
  }
  visit(parse(page))
  const changed = Object.entries(changes).flatMap(([name, values]) =>
    [values].flat().map((one): [string, string] => [name, one]),
  )
  return [...pairs.filter(([name]) => !(name in changes)), ...changed]
}

/** Sends a page's form as a browser without scripts does. */
export function send(client: Client, page: string, changes: Parameters<typeof valuesOf>[1] = {}, path = ORDER) {
  return client.post(path, { form: valuesOf(page, changes), headers: BROWSER })
}

/** Asks as the script does. It gives the labels, or the status of a refusal. */
export async function ask(client: Client, path: string, field: string, form: Parameters<Client['post']>[1] & {} = {}) {
  const headers = { 'form-question': `field=${encodeURIComponent(field)}`, accept: 'application/json', ...form.headers }
  const { status, text } = await client.post(path, { form: '', ...form, headers })
  return status === 200 ? (JSON.parse(text).choices as { label: string }[]).map(({ label }) => label) : status
}
