// What is sent, what must come back, and the figures to reach. `app` names a function that every peer exports.
import nunjucks from 'nunjucks'
import { fieldError, PAGE, problem, PROBLEM_TYPE, times, VIEWS } from './peers/domain.js'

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

/** `must` and `aim` are our CPU for each request, as a ratio to the baseline's. */
export const WORKLOADS = {
  dispatch: {
    must: 0.85,
    aim: 0.75,
    app: 'actions',
    request: get('/shop/action13'),
    answer: json({ action: 'action13' }),
  },
  routes1000: { must: 0.27, aim: 0.22, ...lookup(1000) },
  form: { must: 0.7, aim: 0.55, ...rows(2) },
  json: {
    must: 0.8,
    aim: 0.62,
    app: 'orders',
    request: post('/orders/save', JSON_TYPE, JSON.stringify(orderOf(2))),
    answer: receiptOf(2),
  },
  invalid: {
    must: 0.8,
    aim: 0.6,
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
    must: 1,
    aim: 0.8,
    app: 'page',
    request: get('/contacts/list', { accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8' }),
    answer: { status: 200, type: 'text/html', body: nunjucks.configure(VIEWS).render('contacts/list.njk', PAGE) },
  },
}

/** Our resident memory under load, as a ratio to the baseline's. */
export const MOST_MEMORY = 1.25

/** Ten times the input may cost this many times as much and still count as linear. Quadratic work reads 100. */
export const LINEAR = 15

/** Differences under 15% are ties. */
const TIE = 1.15

const ours = (workload, app = workload.app) => ({ ...workload, peer: 'ours', app })

/** Further pairs. The figure is the CPU of `side` as a ratio to that of `reference`. */
export const VARIANTS = {
  bodyparser: {
    title: 'form behind koa-bodyparser / baseline',
    must: 1.05,
    side: ours(WORKLOADS.form, 'ordersBehindBodyParser'),
    reference: { ...WORKLOADS.form, peer: 'baseline' },
  },
  editors: {
    title: 'form with two editors / plain form',
    must: TIE,
    side: ours(WORKLOADS.form, 'ordersWithEditors'),
    reference: ours(WORKLOADS.form),
  },
  lookup1000: { title: '1,000 mappings / 10', must: TIE, side: ours(lookup(1000)), reference: ours(lookup(10)) },
  lookup10000: { title: '10,000 mappings / 10', must: TIE, side: ours(lookup(10_000)), reference: ours(lookup(10)) },
  rows: { title: '1,000 rows / 100', must: LINEAR, side: ours(rows(1000)), reference: ours(rows(100)) },
}
