// What the applications of all peers have in common, so that they differ in their framework alone.
import { setImmediate } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export const VIEWS = fileURLToPath(new URL('../views', import.meta.url))

/** Makes a list of `count` things from their indexes. */
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

/** Every action waits one turn of the event loop, the least that a database takes. Invalid input reaches no action. */
export const query = () => setImmediate()

export const ACTIONS = times(20, (index) => `action${index}`)

/** Every second route has a variable. */
export const routeTable = (count) =>
  times(count, (index) => ({
    name: `route${index}`,
    path: index % 2 === 0 ? `/section${index}/list` : `/section${index}/items/:id`,
  }))

export const PAGE = {
  title: 'Contacts & friends',
  contacts: times(50, (id) => ({
    id,
    name: id % 5 === 0 ? `Siobhan O'Neill <${id}>` : `Contact number ${id}`,
    email: `contact${id}@example.com`,
    city: 'Edinburgh',
    active: id % 3 !== 0,
  })),
}

export const LIST = {
  contacts: PAGE.contacts.map((contact) => ({ ...contact, added: new Date(Date.UTC(2024, 0, 1 + contact.id, 9, 30)) })),
}

export const STATUSES = ['lead', 'customer', 'former']

/** What the form page edits. */
export const CONTACT = {
  name: "Siobhan O'Neill",
  email: 'siobhan@example.com',
  age: 36,
  born: new Date(Date.UTC(1990, 11, 10)),
  status: 'customer',
  newsletter: true,
  notes: 'Prefers <b>email</b> & short calls.',
}

export const EDIT_TITLE = 'Edit a contact'

/** The template with the markup that our form helpers write. */
export const EDIT_BY_HAND = 'contacts/edit-by-hand.njk'

export const editModel = (contact) => ({
  title: EDIT_TITLE,
  contact,
  born: contact.born.toISOString().slice(0, 10),
  statuses: STATUSES,
  errors: {},
})

/** Reads every field of an order, and goes wrong on one that was left as text. */
export function receipt({ name, email, age, discount, newsletter, born, address, lines }) {
  return {
    to: `${name} <${email}>, ${address.street}, ${address.city}`,
    nextAge: age + 1,
    factor: 1 + discount,
    subscribed: newsletter === true,
    born: born.getTime(),
    lastSku: lines.at(-1).sku,
    units: lines.reduce((sum, line) => sum + line.quantity, 0),
  }
}

/** The order's rules, for the peers that validate with ajv. */
export const ORDER_SCHEMA = {
  type: 'object',
  required: ['name', 'email', 'age', 'discount', 'born', 'address', 'lines'],
  properties: {
    name: { type: 'string', minLength: 1, maxLength: 80 },
    email: { type: 'string', format: 'email' },
    age: { type: 'integer', minimum: 18, maximum: 120 },
    discount: { type: 'number', minimum: 0, maximum: 1 },
    newsletter: { type: 'boolean', default: false },
    born: { type: 'string', format: 'date' },
    address: {
      type: 'object',
      required: ['street', 'city'],
      properties: { street: { type: 'string', minLength: 1 }, city: { type: 'string', minLength: 1 } },
    },
    lines: {
      type: 'array',
      minItems: 1,
      items: {
        type: 'object',
        required: ['sku', 'quantity'],
        properties: { sku: { type: 'string', minLength: 1 }, quantity: { type: 'integer', minimum: 1 } },
      },
    },
  },
}

const MESSAGES = {
  'email format': 'Email must be an email address like name@example.com',
  'age minimum': 'Age must be at least 18',
  'discount typeMismatch': 'Discount must be a number like 1234.5',
}

/** A peer looks its message up in a table, which is the least that it could do. */
export const fieldError = (field, code) => ({
  field,
  code,
  message: MESSAGES[`${field} ${code}`] ?? `${field} is not valid`,
})

export const ajvError = ({ instancePath, keyword, params }) =>
  keyword === 'required'
    ? fieldError(params.missingProperty, keyword)
    : fieldError(instancePath.slice(1).replaceAll('/', '.'), keyword === 'type' ? 'typeMismatch' : keyword)

export const PROBLEM_TYPE = 'application/problem+json'

export const problem = (errors) => ({
  type: 'about:blank',
  title: 'Unprocessable Entity',
  status: 422,
  detail: `The request has ${errors.length} invalid values.`,
  code: 'invalidInput',
  errors,
})

export const GROUPS_BY_HAND = 'contacts/groups-by-hand.njk'

/** A contact's row, with a column that no client may see. */
export async function findContact(id) {
  await query()
  return { id, ...CONTACT, passwordHash: 'x'.repeat(60) }
}

const RECORDS = new Map(times(20, (id) => [id, { id, name: `Record ${id}` }]))

/** One query for any number of users or labels. */
export async function findRecords(ids) {
  await query()
  return ids.flatMap((id) => RECORDS.get(Number(id)) ?? [])
}

export const issueSummary = ({ title, assignee, labels }) => ({
  title,
  assignee: assignee.name,
  labels: labels.map(({ name }) => name),
})

/** A client of the Redis that the benchmark has started. */
export async function connectRedis() {
  const { createClient } = await import('redis')
  return createClient({ socket: { path: process.env.BENCH_REDIS } }).connect()
}
