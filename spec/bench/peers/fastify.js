// Fastify with its own plugins, and with response schemas, as its guide advises. Nested form names need qs.
import formBody from '@fastify/formbody'
import view from '@fastify/view'
import Fastify from 'fastify'
import nunjucks from 'nunjucks'
import qs from 'qs'
import { ACTIONS, ajvError, ORDER_SCHEMA, PAGE, problem, PROBLEM_TYPE, receipt, routeTable, VIEWS } from './domain.js'

/** The response schema for a flat object, from the type of each property. */
const answering = (types) => ({
  200: {
    type: 'object',
    properties: Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }])),
  },
})

async function serve(app) {
  await app.ready()
  return app.server
}

export function actions() {
  const app = Fastify()
  const schema = { response: answering({ action: 'string' }) }
  for (const action of ACTIONS) app.get(`/shop/${action}`, { schema }, () => ({ action }))
  return serve(app)
}

export function routes(count) {
  const app = Fastify()
  const schema = { response: answering({ route: 'string', id: 'string' }) }
  for (const { name, path } of routeTable(count)) {
    app.get(path, { schema }, (request) => ({ route: name, id: request.params.id }))
  }
  return serve(app)
}

export function orders() {
  const app = Fastify({ ajv: { customOptions: { allErrors: true } } })
  app.register(formBody, { parser: (text) => qs.parse(text, { allowDots: true }) })
  const response = answering({
    to: 'string',
    nextAge: 'integer',
    factor: 'number',
    subscribed: 'boolean',
    born: 'integer',
    lastSku: 'string',
    units: 'integer',
  })
  app.post('/orders/save', { schema: { body: ORDER_SCHEMA, response }, attachValidation: true }, (request, reply) => {
    const { body: order, validationError } = request
    if (validationError) {
      reply.code(422).type(PROBLEM_TYPE)
      return problem(validationError.validation.map(ajvError))
    }
    order.born = new Date(order.born)
    return receipt(order)
  })
  return serve(app)
}

export function page() {
  const app = Fastify()
  app.register(view, { engine: { nunjucks }, root: VIEWS })
  app.get('/contacts/list', (_request, reply) => reply.viewAsync('contacts/list.njk', PAGE))
  return serve(app)
}
