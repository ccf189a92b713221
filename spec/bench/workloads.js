// What is sent, what must come back, and the figures to reach. To add a workload, add an entry to HEADLINE or FURTHER,
// and export its `app` from peers/ours.js and from the file of each peer that it is measured against. An entry has:
//
//   app         the name of the function, in a peer's file, that gives the server; it may be async, and receives `size`
//   request     what is sent again and again
//   answer      the status, media type and body that every side must give, every time
//   visit       in place of those two, a function that sends several requests over a connection and checks them
//   against     the peers of a default run; the first is the one that `reach`, `aim` and the memory are judged against
//   reach, aim  our CPU for each request, as a ratio to that peer's: the ceiling, and the goal
//   only        the peers that have this app, if not all do
import nunjucks from 'nunjucks'
import { showAndSubmit } from './kept-form.js'
import {
  CONTACT,
  EDIT_BY_HAND,
  editModel,
  GROUPS_BY_HAND,
  fieldError,
  LIST,
  PAGE,
  problem,
  PROBLEM_TYPE,
  times,
  VIEWS,
} from './peers/domain.js'

export const FORM = 'application/x-www-form-urlencoded'
export const JSON_TYPE = 'application/json'

/** What a page's own script sends, so that the locale is negotiated and the cross-origin guard has work to do. */
const HEADERS = { accept: JSON_TYPE, 'accept-language': 'en-GB,en;q=0.9', 'sec-fetch-site': 'same-origin' }

export const get = (path, headers) => ({ method: 'GET', path, headers: { ...HEADERS, ...headers } })

export const post = (path, type, body) => ({
  method: 'POST',
  path,
  headers: { ...HEADERS, 'content-type': type },
  body,
})

export const json = (body) => ({ status: 200, type: JSON_TYPE, body })

/** With two lines, it has twelve fields. */
const orderOf = (rows) => ({
  name: 'Ada Lovelace',
  email: 'ada@example.com',
  age: 36,
  discount: 0.25,
  newsletter: true,
  born: '1990-12-10',
  address: { street: '12 St James Square', city: 'London' },
  lines: times(rows, (index) => ({ sku: `SKU-${index}`, quantity: 3 })),
})

const receiptOf = (rows) =>
  json({
    to: 'Ada Lovelace <ada@example.com>, 12 St James Square, London',
    nextAge: 37,
    factor: 1.25,
    subscribed: true,
    born: Date.UTC(1990, 11, 10),
    lastSku: `SKU-${rows - 1}`,
    units: 3 * rows,
  })

function formOf({ address, lines, ...rest }) {
  const form = new URLSearchParams({ ...rest, 'address.street': address.street, 'address.city': address.city })
  lines.forEach(({ sku, quantity }, index) => {
    form.append(`lines[${index}].sku`, sku)
    form.append(`lines[${index}].quantity`, quantity)
  })
  return post('/orders/save', FORM, form.toString())
}

const rows = (count) => ({ app: 'orders', request: formOf(orderOf(count)), answer: receiptOf(count) })

function lookup(count) {
  const late = count - 3
  const request = get(`/section${late}/items/4711`)
  return { app: 'routes', size: count, request, answer: json({ route: `route${late}`, id: '4711' }) }
}

const BROWSER = { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }

/** A form that is sent with a changed picker and an error, and comes back. It must be the same for any number of records. */
function pickerPage(count) {
  const marker = 'pick:[&quot;7&quot;,&quot;Owner 7&quot;]'
  const body =
    '<span class="picker" data-picker><input type="text" id="command-owner" name="owner" value="Owner 7" ' +
    `autocomplete="off" required><input type="hidden" name="_owner" value="${marker}"></span>\n`
  const sent = post('/pets', FORM, 'name=&owner=owner+7&_owner=pick%3A')
  const request = { ...sent, headers: { ...sent.headers, ...BROWSER } }
  return { app: 'picker', size: count, request, answer: { status: 422, type: 'text/html', body } }
}

const html = (name, model) => ({ status: 200, type: 'text/html', body: nunjucks.configure(VIEWS).render(name, model) })

/** The rows of a default run. */
export const HEADLINE = {
  'form-page': {
    against: ['fastify', 'baseline'],
    reach: 1.25,
    aim: 0.9,
    app: 'formPage',
    request: get('/contacts/edit', BROWSER),
    answer: html(EDIT_BY_HAND, editModel(CONTACT)),
  },
  list: {
    against: ['fastify', 'baseline'],
    reach: 1.15,
    aim: 0.9,
    app: 'list',
    request: get('/contacts/list'),
    answer: json({ contacts: LIST.contacts.map((contact) => ({ ...contact, added: contact.added.toISOString() })) }),
  },
  form: { against: ['fastify', 'baseline'], reach: 0.95, aim: 0.7, ...rows(2) },
  invalid: {
    against: ['fastify', 'baseline'],
    reach: 0.8,
    aim: 0.5,
    app: 'orders',
    request: formOf({ ...orderOf(2), email: 'ada.example.com', age: 7, discount: 'plenty' }),
    answer: {
      status: 422,
      type: PROBLEM_TYPE,
      body: problem([
        fieldError('age', 'minimum'),
        fieldError('discount', 'typeMismatch'),
        fieldError('email', 'format'),
      ]),
    },
  },
  page: {
    against: ['fastify', 'baseline'],
    reach: 0.7,
    aim: 0.5,
    app: 'page',
    request: get('/contacts/list', BROWSER),
    answer: html('contacts/list.njk', PAGE),
  },
  dispatch: {
    against: ['koa', 'fastify', 'baseline'],
    reach: 1.12,
    aim: 1,
    app: 'actions',
    request: get('/shop/action13'),
    answer: json({ action: 'action13' }),
  },
  json: {
    against: ['koa', 'fastify', 'baseline'],
    reach: 1.2,
    aim: 1,
    app: 'orders',
    request: post('/orders/save', JSON_TYPE, JSON.stringify(orderOf(2))),
    answer: receiptOf(2),
  },
}

const BESIDE_FASTIFY = { against: ['fastify'], only: ['fastify'] }

/** Workloads that run when they are named. */
export const FURTHER = {
  groups: {
    ...BESIDE_FASTIFY,
    app: 'groupsPage',
    request: get('/contacts/edit', BROWSER),
    answer: html(GROUPS_BY_HAND, editModel(CONTACT)),
  },
  patch: {
    ...BESIDE_FASTIFY,
    app: 'patch',
    request: { ...post('/contacts/7', JSON_TYPE, JSON.stringify({ age: 37, status: 'former' })), method: 'PATCH' },
    answer: json({ id: 7, ...CONTACT, born: CONTACT.born.toISOString(), age: 37, status: 'former' }),
  },
  rows1000: { ...BESIDE_FASTIFY, ...rows(1000), app: 'orderRows' },
  references: {
    ...BESIDE_FASTIFY,
    app: 'references',
    request: post(
      '/issues',
      JSON_TYPE,
      JSON.stringify({ title: 'Slow', assignee: 3, labels: times(10, (at) => at + 1) }),
    ),
    answer: json({ title: 'Slow', assignee: 'Record 3', labels: times(10, (at) => `Record ${at + 1}`) }),
  },
  'kept-form': { against: ['baseline'], only: ['baseline'], app: 'keptForm', visit: showAndSubmit },
  routes1000: { against: ['baseline', 'fastify'], reach: 0.27, aim: 0.22, ...lookup(1000) },
}

/** Measured against itself, it should read 1.00, and shows the noise of a run. */
export const CONTROL = { ...HEADLINE.form, peer: 'fastify' }

/** Our resident memory under load, as a ratio to the peer's. */
export const MOST_MEMORY = 1.25

/** Ten times the input may cost this many times as much and still count as linear. Quadratic work reads 100. */
export const LINEAR = 15

/** Ten times the rows may hold this many times the heap and still count as flat. */
export const FLAT = 1.2

/** Differences under 15% are ties. */
const TIE = 1.15

const ours = (workload, app = workload.app) => ({ ...workload, peer: 'ours', app })

/** Further pairs. The figure is the CPU of `side` as a ratio to that of `reference`. */
export const VARIANTS = {
  bodyparser: {
    title: 'form behind koa-bodyparser / baseline',
    reach: 1.05,
    side: ours(HEADLINE.form, 'ordersBehindBodyParser'),
    reference: { ...HEADLINE.form, peer: 'baseline' },
  },
  editors: {
    title: 'form with two editors / plain form',
    reach: TIE,
    side: ours(HEADLINE.form, 'ordersWithEditors'),
    reference: ours(HEADLINE.form),
  },
  lookup1000: { title: '1,000 mappings / 10', reach: TIE, side: ours(lookup(1000)), reference: ours(lookup(10)) },
  lookup10000: { title: '10,000 mappings / 10', reach: TIE, side: ours(lookup(10_000)), reference: ours(lookup(10)) },
  picker: {
    title: 'a form with a searched reference, 100,000 records / 10',
    reach: TIE,
    side: ours(pickerPage(100_000)),
    reference: ours(pickerPage(10)),
  },
  rows: { title: '1,000 rows / 100', reach: LINEAR, side: ours(rows(1000)), reference: ours(rows(100)) },
}
