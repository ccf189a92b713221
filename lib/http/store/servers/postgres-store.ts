import { randomUUID } from 'node:crypto'
import { ConfigurationError, StoreError } from '../../../errors.js'
import { checkOptions } from '../../../text/wording.js'
import { hashOf } from '../ids.js'
import { LockQueue } from '../lock-queue.js'
import { takeOptions, type Store, type StoreOptions } from '../store.js'
import { warnOfFailedSweep } from '../sweep-failure.js'
import { LeasedLocks, lockLost, PLACE_KEPT } from './leased-locks.js'
import { CREATE, DELETE, EXCHANGE, GET, RELEASE, RENEW, SET, SWEEP, TABLE, TAKE } from './postgres-statements.js'

/** What a `PostgresStore` uses of a `Pool` of pg. */
export interface PostgresPool {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>
  on?(event: 'error', listener: () => void): unknown
}

/** Options of a `PostgresStore`. */
export interface PostgresStoreOptions {
  /** Whether the store creates the table `multiaction_store` if it finds none. Default: `true`. */
  createTable?: boolean
  /** How long the lock of a process that died is held. A living one keeps renewing it. Default: 10. */
  leaseSeconds?: number
}

type Row = { readonly text: string | null } | undefined

const SWEEP_EVERY = 600_000
const SWEPT_AT_ONCE = 5000
/** A thousand years, in milliseconds. A timestamp cannot hold every number. */
const LONGEST_LIFE = 3e13
const NO_SUCH_TABLE = '42P01'
/** A serialization failure and a deadlock. The statement has changed nothing, and can run again. */
const CONFLICTS = new Set<unknown>(['40001', '40P01'])
const MOST_TRIES = 20

/** A store that several processes share, in one table of PostgreSQL. */
export class PostgresStore implements Store {
  declare readonly takesOptions: boolean
  static {
    takeOptions(this)
  }
  readonly #pool: PostgresPool
  readonly #createsTable: boolean
  readonly #locks: LeasedLocks
  /** A pool runs statements in any order, so the writes to one key wait for each other here. */
  readonly #writes = new LockQueue()
  #sweptAt = -Infinity

  /** Give it a pool of its own: requests that hold all the connections of a shared pool would wait for ever for one more. */
  constructor(pool: PostgresPool, options: PostgresStoreOptions = {}) {
    checkOptions('PostgresStore', options, ['createTable', 'leaseSeconds'])
    if (typeof pool?.query !== 'function') {
      throw new ConfigurationError('PostgresStore needs a pool of pg, as in new PostgresStore(new pg.Pool()).')
    }
    const { createTable = true, leaseSeconds = 10 } = options
    if (!(leaseSeconds > 0)) throw new ConfigurationError('PostgresStore: leaseSeconds must be above 0.')
    this.#pool = pool
    this.#createsTable = createTable
    // Without a listener, the loss of an idle connection would end the process.
    pool.on?.('error', () => undefined)

    const lease = leaseSeconds * 1000
    this.#locks = new LeasedLocks(
      {
        take: async (lock, holder, waited) =>
          (await this.#query(TAKE, [lock, holder, lease, -waited, PLACE_KEPT]))?.text ?? undefined,
        renew: (lock, holder) => this.#query(RENEW, [lock, holder, lease]),
        release: (lock, holder) => this.#query(RELEASE, [lock, holder]),
        abandon: (lock, holder) => void this.#query(RELEASE, [lock, holder]).catch(() => undefined),
      },
      lease,
    )
  }

  async get(key: string): Promise<string | undefined> {
    return textIn(await this.#query(GET, [hashOf(key)]))
  }

  async set(key: string, text: string, ttlSeconds: number, options?: StoreOptions): Promise<void> {
    await this.#write(SET, key, [bytesOf(text), lifeOf(ttlSeconds)], options)
  }

  async delete(key: string, options?: StoreOptions): Promise<void> {
    await this.#write(DELETE, key, [], options)
  }

  async compareAndExchange(
    key: string,
    expected: string | undefined,
    text: string | undefined,
    ttlSeconds: number,
    options?: StoreOptions,
  ): Promise<string | undefined> {
    const values = [bytesOf(text), text === undefined ? 0 : lifeOf(ttlSeconds), bytesOf(expected), randomUUID()]
    return textIn(await this.#write(EXCHANGE, key, values, options))
  }

  lock<T>(key: string, work: (token?: unknown) => Promise<T>, options?: StoreOptions): Promise<T> {
    return this.#locks.run(`lock:${hashOf(key)}`, work, options?.signal)
  }

  async #write(statement: string, key: string, values: unknown[], options: StoreOptions | undefined): Promise<Row> {
    const leases = this.#locks.heldIn(options)
    const fence = [leases.map(({ lock }) => lock), leases.map(({ holder }) => holder)]
    const row = await this.#writes.run(key, () => this.#query(statement, [hashOf(key), ...fence, ...values]))
    if (!row) throw lockLost('could not reach PostgreSQL for that long')
    if (Math.abs(Date.now() - this.#sweptAt) >= SWEEP_EVERY)
      this.#sweep().catch((error: Error) => warnOfFailedSweep(this, error))
    return row
  }

  async #sweep(): Promise<void> {
    this.#sweptAt = Date.now()
    let swept = SWEPT_AT_ONCE
    while (swept === SWEPT_AT_ONCE) swept = Number((await this.#query(SWEEP, [SWEPT_AT_ONCE]))!.text)
  }

  /** The first row of a statement's result. The table is created when a statement misses it. */
  async #query(statement: string, values: unknown[]): Promise<Row> {
    for (let tries = 1, lacksTable = false; ; tries++) {
      try {
        if (lacksTable) await this.#pool.query(CREATE)
        return (await this.#pool.query(statement, values)).rows[0] as Row
      } catch (cause) {
        const code = (cause as { code?: unknown } | undefined)?.code
        lacksTable = code === NO_SUCH_TABLE
        if (lacksTable && !this.#createsTable) {
          throw new StoreError(`The table ${TABLE} is missing. Create it, or leave out createTable: false.`, { cause })
        }
        if (tries === MOST_TRIES || !(lacksTable || CONFLICTS.has(code)))
          throw new StoreError('PostgreSQL failed.', { cause })
      }
    }
  }
}

/** Values are stored as bytes, since a text column holds no NUL, and only the characters of the database's encoding. */
function bytesOf(text: string | undefined): Buffer | null {
  return text === undefined ? null : Buffer.from(text)
}

function textIn(row: Row): string | undefined {
  return row?.text == null ? undefined : Buffer.from(row.text, 'base64').toString()
}

function lifeOf(ttlSeconds: number): number {
  return Math.min(ttlSeconds * 1000, LONGEST_LIFE)
}
