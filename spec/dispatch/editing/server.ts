// A server of counters and orders on PostgreSQL. Its arguments are the database's URL and, if Redis is to be the store, that URL.
import type { AddressInfo } from 'node:net'
import Koa from 'koa'
import { action, Command, Dispatcher, field, MultiActionController } from 'koa-multiaction'
import { PostgresStore, RedisStore, StaleRecordError, type Call } from 'koa-multiaction'
import pg from 'pg'
import { connect } from '../../support/databases.js'

const [address, redisUrl] = process.argv.slice(2)
const { transaction, query } = connect(address!)

class Count extends Command({ count: field.integer() }) {}
type Counter = Count & { id: number; version: number }

/** Holds a request for ever, if it asks for that at this step, and tells the spec. One death then meets all steps. */
async function reach(ctx: Koa.Context, step: string) {
  if (ctx.get('X-Stop') === step) await new Promise(() => process.send!(step))
}

/** Nothing can wait while JSON is written, so the request that stops there ends the process, as `kill -9` does. */
function reachRendering(ctx: Koa.Context) {
  if (ctx.get('X-Stop') === 'rendering') process.kill(process.pid, 'SIGKILL')
}

/** The write compares the version. */
class Comparing extends MultiActionController {
  async find({ value }: Call): Promise<Counter | undefined> {
    return (await query`select * from counters where id = ${value('id', field.integer())}`)[0] as never
  }

  @action({ load: 'find', version: 'version', returns: Count })
  show({ record }: Call<unknown, Counter>) {
    return record
  }

  @action({ load: 'find', version: 'version', requireVersion: true, command: Count, returns: Count, once: true })
  async update({ command, record }: Call<Count, Counter>) {
    await this.write(record, command.count)
    return command
  }

  async write({ id, version }: Counter, count: number) {
    const rows = await query`update counters set count = ${count}, version = version + 1
                             where id = ${id} and version = ${version} returning id`
    if (rows.length === 0) throw new StaleRecordError()
  }
}

/** `load` locks the row, and the write compares nothing. */
class Locking extends Comparing {
  override async find({ value }: Call): Promise<Counter | undefined> {
    return (await query`select * from counters where id = ${value('id', field.integer())} for update`)[0] as never
  }

  override async write({ id }: Counter, count: number) {
    await query`update counters set count = ${count}, version = version + 1 where id = ${id}`
  }
}

class Order extends Command({ name: field.string() }) {}

class Orders extends MultiActionController {
  @action({ command: Order, status: 201, once: true })
  async create({ command, ctx }: Call<Order>) {
    const [order] = await query`insert into orders (name) values (${command.name}) returning id`
    await reach(ctx, 'written')
    return { order: { toJSON: () => (reachRendering(ctx), order) } }
  }
}

async function newStore() {
  if (!redisUrl) return new PostgresStore(new pg.Pool({ connectionString: address, max: 4 }))
  const { createClient } = await import('redis')
  return new RedisStore(await createClient({ url: redisUrl }).connect())
}

const dispatcher = new Dispatcher({
  store: await newStore(),
  async transaction(work, { ctx }) {
    await reach(ctx, 'claimed')
    await transaction(work)
    await reach(ctx, 'committed')
  },
  interceptors: [
    async (ctx, next) => {
      await reach(ctx, 'arrived')
      await next()
      await reach(ctx, 'stored')
    },
  ],
})
  .resource('/comparing', new Comparing())
  .resource('/locking', new Locking())
  .resource('/orders', new Orders())

const server = new Koa()
  .use(dispatcher.middleware())
  .listen(0, '127.0.0.1', () => process.send!((server.address() as AddressInfo).port))
