// Fastify with its own plugins, and with response schemas, as its guide advises. Nested form names need qs.
import formBody from '@fastify/formbody'
import view from '@fastify/view'
import Fastify from 'fastify'
import nunjucks from 'nunjucks'
import qs from 'qs'
import {
  ACTIONS,
  ajvError,
  CONTACT,
  EDIT_BY_HAND,
  editModel,
  findContact,
  findRecords,
  GROUPS_BY_HAND,
  issueSummary,
  LIST,
  ORDER_SCHEMA,
  PAGE,
  problem,
  PROBLEM_TYPE,
  query,
  receipt,
  routeTable,
  STATUSES,
  VIEWS,
} from './domain.js'

/** The schema of an object, from the schema or the type of each property. */
const objectOf = (properties) => ({
  type: 'object',
  properties: Object.fromEntries(
    Object.entries(properties).map(([name, type]) => [name, typeof type === 'string' ? { type } : type]),
  ),
})

const listOf = (properties) => ({ type: 'array', items: objectOf(properties) })

const answering = (properties) => ({ 200: objectOf(properties) })

async function serve(app) {
  await app.ready()
  return app.server
}

export function actions() {
  const app = Fastify()
  const schema = { response: answering({ action: 'string' }) }
  for (const action of ACTIONS) {
    app.get(`/shop/${action}`, { schema }, async () => {
      await query()
      return { action }
    })
  }
  return serve(app)
}

export function routes(count) {
  const app = Fastify()
  const schema = { response: answering({ route: 'string', id: 'string' }) }
  for (const { name, path } of routeTable(count)) {
    app.get(path, { schema }, async (request) => {
      await query()
      return { route: name, id: request.params.id }
    })
  }
  return serve(app)
}

export const orders = () => ordersWith({ allowDots: true })

export const orderRows = () => ordersWith({ allowDots: true, arrayLimit: 1000, parameterLimit: 10_000 })

function ordersWith(parserOptions) {
  const app = Fastify({ ajv: { customOptions: { allErrors: true } } })
  app.register(formBody, { parser: (text) => qs.parse(text, parserOptions) })
  const response = answering({
    to: 'string',
    nextAge: 'integer',
    factor: 'number',
    subscribed: 'boolean',
    born: 'integer',
    lastSku: 'string',
    units: 'integer',
  })
  response[422] = objectOf({
    type: 'string',
    title: 'string',
    status: 'integer',
    detail: 'string',
    code: 'string',
    errors: listOf({ field: 'string', code: 'string', message: 'string' }),
  })
  const options = { schema: { body: ORDER_SCHEMA, response }, attachValidation: true }
  app.post('/orders/save', options, async (request, reply) => {
    const { body: order, validationError } = request
    if (validationError) {
      reply.code(422).type(PROBLEM_TYPE)
      return problem(validationError.validation.map(ajvError))
    }
    order.born = new Date(order.born)
    await query()
    return receipt(order)
  })
  return serve(app)
}

export function page() {
  const app = Fastify()
  app.register(view, { engine: { nunjucks }, root: VIEWS })
  app.get('/contacts/list', async (_request, reply) => {
    await query()
    return reply.viewAsync('contacts/list.njk', PAGE)
  })
  return serve(app)
}

export function list() {
  const app = Fastify()
  const contacts = listOf({
    id: 'integer',
    name: 'string',
    email: 'string',
    city: 'string',
    active: 'boolean',
    added: { type: 'string', format: 'date-time' },
  })
  app.get('/contacts/list', { schema: { response: answering({ contacts }) } }, async () => {
    await query()
    return LIST
  })
  return serve(app)
}

export const formPage = () => pageByHand(EDIT_BY_HAND)

export const groupsPage = () => pageByHand(GROUPS_BY_HAND)

function pageByHand(template) {
  const app = Fastify()
  app.register(view, { engine: { nunjucks }, root: VIEWS })
  app.get('/contacts/edit', async (_request, reply) => {
    await query()
    return reply.viewAsync(template, editModel(CONTACT))
  })
  return serve(app)
}

export function patch() {
  const app = Fastify({ ajv: { customOptions: { allErrors: true } } })
  const fields = {
    name: { type: 'string', minLength: 1, maxLength: 80 },
    email: { type: 'string', format: 'email' },
    age: { type: 'integer', minimum: 18, maximum: 120 },
    born: { type: 'string', format: 'date-time' },
    status: { type: 'string', enum: STATUSES },
    newsletter: 'boolean',
    notes: { type: 'string', maxLength: 500 },
  }
  const schema = {
    params: objectOf({ id: { type: 'integer', minimum: 1 } }),
    body: { ...objectOf(fields), additionalProperties: false },
    response: answering({ ...fields, id: 'integer' }),
  }
  app.patch('/contacts/:id', { schema }, async ({ params, body }, reply) => {
    const old = await findContact(params.id)
    if (!old) return reply.callNotFound()
    if (body.born) body.born = new Date(body.born)
    await query()
    return { ...old, ...body }
  })
  return serve(app)
}

export function references() {
  const app = Fastify({ ajv: { customOptions: { allErrors: true } } })
  const body = objectOf({
    title: { type: 'string', minLength: 1, maxLength: 80 },
    assignee: 'integer',
    labels: { type: 'array', items: { type: 'integer' } },
  })
  const response = answering({
    title: 'string',
    assignee: 'string',
    labels: { type: 'array', items: { type: 'string' } },
  })
  const schema = { body: { ...body, required: ['title', 'assignee', 'labels'] }, response }
  app.post('/issues', { schema }, async ({ body: sent }, reply) => {
    const [[assignee], labels] = await Promise.all([findRecords([sent.assignee]), findRecords(sent.labels)])
    if (!assignee || labels.length < sent.labels.length) return reply.code(422).send(problem([]))
    await query()
    return issueSummary({ title: sent.title, assignee, labels })
  })
  return serve(app)
}
