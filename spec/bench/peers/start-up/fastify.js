// The same routes and limits as in ours.js. There are no response schemas, since ours declares no results either.
import formBody from '@fastify/formbody'
import Fastify from 'fastify'

const itemSchema = (index) => ({
  type: 'object',
  required: ['name', 'stock'],
  properties: {
    name: { type: 'string', maxLength: 80 + index },
    email: { type: 'string', format: 'email' },
    stock: { type: 'integer', minimum: 0, maximum: 100 + index },
    added: { type: 'string', format: 'date' },
    address: {
      type: 'object',
      required: ['street', 'city'],
      properties: { street: { type: 'string' }, city: { type: 'string', maxLength: 40 + index } },
    },
    tags: { type: 'array', items: { type: 'string' }, default: [] },
  },
})

const nothing = () => ({})

export async function application(count) {
  const app = Fastify().register(formBody)
  for (let index = 0; index < count; index++) {
    app.get(`/area${index}/list`, nothing)
    app.post(`/area${index}/save`, { schema: { body: itemSchema(index) } }, ({ body }) => ({ stock: body.stock }))
    app.get(`/area${index}/:id`, nothing)
    app.get(`/area${index}/:id/edit`, nothing)
    app.post(`/area${index}/:id/remove`, nothing)
  }
  await app.ready()
  return app.server
}
