// One of several server processes: `stores-server.ts <Redis URL> <client> [PostgreSQL URL]`. It counts its runs in Redis,
// has its store in PostgreSQL if that is given and else in Redis, and tells its parent its port.
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { Redis } from 'ioredis'
import Koa from 'koa'
import {
  Command,
  Controller,
  Dispatcher,
  field,
  PostgresStore,
  RedisStore,
  SimpleFormController,
  WizardFormController,
  type ActionRequest,
} from 'koa-multiaction'
import pg from 'pg'
import { createClient } from 'redis'
import { until, views } from '../../support/forms.js'
import { increment } from '../session/sessions-site.js'

const [url, library, connectionString] = process.argv.slice(2) as [string, string, string?]
const redis = library === 'ioredis' ? new Redis(url) : await createClient({ url }).connect()

class Trip extends Command({ name: field.string(), day: field.date().optional(), seats: field.integer().optional() }) {}

/** Counts a run of `name` in Redis. With `hold`, it then waits until the key `go:<name>` is set. */
async function act({ parameters }: ActionRequest, name: string) {
  const run = await redis.incr(`runs:${name}`)
  if (parameters.has('hold')) await until(() => redis.get(`go:${name}`))
  return { run, pid: process.pid }
}

class Counter extends Controller {
  override async handleRequest(request: ActionRequest) {
    const session = await request.session()
    if (request.parameters.has('hold')) await act(request, session.id)
    await increment(session)
    return { count: session.get('count') }
  }
}

class TripForm extends SimpleFormController<Trip> {
  override onSubmit(request: ActionRequest, _response: unknown, { name }: Trip) {
    return act(request, name)
  }
}

/** Only the hook below names this class, so a process has not met it before it has shown a new wizard. */
class ReturnTrip extends Trip {
  describe() {
    return `${this.name}, ${this.seats} seats, back in ${this.day!.getUTCFullYear()}`
  }
}

class TripWizard extends WizardFormController<Trip> {
  override formBackingObject() {
    return new ReturnTrip()
  }

  processFinish(_request: ActionRequest, _response: unknown, trip: ReturnTrip) {
    return { booked: trip.describe() }
  }
}

const pages = ['name', 'day', 'seats'].map((name) => ({ view: name, fields: [name] }))
const options = { leaseSeconds: 1 }
const store = connectionString
  ? new PostgresStore(new pg.Pool({ connectionString }), options)
  : new RedisStore(redis, options)
const dispatcher = new Dispatcher({ views, store })
  .map('/count', new Counter({ synchronizeOnSession: true }))
  .map('/form', new TripForm({ commandClass: Trip, sessionForm: true }))
  .map('/wizard', new TripWizard({ commandClass: Trip, pages }))

const server = Object.assign(new Koa(), { silent: true }).use(dispatcher.middleware()).listen(0, '127.0.0.1')
await once(server, 'listening')
process.send!((server.address() as AddressInfo).port)
process.on('disconnect', () => process.exit())
