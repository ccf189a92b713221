// Kysely on an SQLite file that several requests and processes share.
//
// Kysely's own dialect is not safe with libsql. That driver cannot close a statement which found the file locked, and
// later writes then succeed without ever being committed. It also stops the whole process while it waits for a lock.
// So each statement here runs in a transaction that has its lock already, and locks are waited for with timers.
import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { RequestError } from 'koa-multiaction'
import { SqliteAdapter, SqliteDriver, SqliteIntrospector, SqliteQueryCompiler } from 'kysely'
import type { CompiledQuery, DatabaseConnection, Dialect, QueryResult } from 'kysely'
import Database from 'libsql'

export interface SqliteOptions {
  /** The path of the file, which the first query opens or creates. */
  readonly file: () => string
  /** Runs before the first query, in a transaction. Foreign keys are off, so that it can rebuild a table. */
  readonly migrate: (database: Database.Database) => void
  /** How long a query waits for a lock before it fails with a 503. Default: 10. */
  readonly waitSeconds?: number | undefined
}

/** Writes and transactions run one at a time, in their order. A SELECT outside a transaction does not queue. */
export function sqliteDialect(options: SqliteOptions): Dialect {
  return {
    createDriver: () => new Driver(new SqliteFile(options)),
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  }
}

/** The two connections to the file, and the queue for the one that writes. */
class SqliteFile {
  reader!: Database.Database
  writer!: Database.Database
  #lastTurn: Promise<unknown> = Promise.resolve()

  constructor(readonly options: SqliteOptions) {}

  open(): Database.Database {
    const file = this.options.file()
    mkdirSync(dirname(file), { recursive: true })
    const database = new Database(file)
    database.exec('PRAGMA busy_timeout = 0; PRAGMA foreign_keys = ON')
    return database
  }

  deadline(): number {
    return performance.now() + (this.options.waitSeconds ?? 10) * 1000
  }

  /** Waits until the writer is free. Gives the function that frees it again. */
  turn(deadline: number): Promise<() => void> {
    return new Promise((resolve, reject) => {
      const before = this.#lastTurn
      const mine = new Promise<void>((free) => {
        const timer = setTimeout(() => (free(), reject(busy())), Math.max(0, deadline - performance.now()))
        void before.then(() => (clearTimeout(timer), resolve(free)))
      })
      this.#lastTurn = before.then(() => mine)
    })
  }
}

/** What kysely holds for one query, or for one transaction. */
class Connection implements DatabaseConnection {
  /** Set while this connection has a transaction. */
  #freeWriter: (() => void) | undefined

  constructor(readonly file: SqliteFile) {}

  /** Takes the lock for writing at once. A transaction that starts by reading could not wait for it later. */
  async begin(): Promise<void> {
    const deadline = this.file.deadline()
    this.#freeWriter = await this.file.turn(deadline)
    await patiently(deadline, () => this.file.writer.exec('BEGIN IMMEDIATE')).catch((error: unknown) => {
      this.end()
      throw error
    })
  }

  /** Waits for the readers of other processes. A COMMIT that fails is rolled back. */
  async commit(): Promise<void> {
    try {
      await patiently(this.file.deadline(), () => this.#transaction().exec('COMMIT'))
    } finally {
      this.end()
    }
  }

  /** Rolls back what is not committed, and lets the next writer in. */
  end(): void {
    const free = this.#freeWriter
    this.#freeWriter = undefined
    try {
      if (free && this.file.writer.inTransaction) this.file.writer.exec('ROLLBACK')
    } finally {
      free?.()
    }
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    if (this.#freeWriter) return run(this.#transaction(), query)
    if (query.query.kind === 'SelectQueryNode' || /^\s*select\b/i.test(query.sql)) return this.#read(query)
    if (/^\s*(?:pragma|vacuum)\b/i.test(query.sql)) return this.#runWithoutTransaction(query)
    return this.write((writer) => run(writer, query))
  }

  /** Reads all rows first, since libsql keeps its lock for a query that is not read to its end. */
  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query)
  }

  /** Does some work in a transaction of its own. */
  async write<Result>(work: (writer: Database.Database) => Result): Promise<Result> {
    await this.begin()
    try {
      const result = work(this.file.writer)
      await this.commit()
      return result
    } finally {
      this.end()
    }
  }

  #read<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { reader } = this.file
    return patiently(this.file.deadline(), () => {
      try {
        reader.exec('BEGIN; PRAGMA schema_version') // reading anything takes the lock
        return run<Row>(reader, query)
      } finally {
        if (reader.inTransaction) reader.exec('ROLLBACK')
      }
    })
  }

  /** For the statements that SQLite refuses or ignores in a transaction. */
  async #runWithoutTransaction<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const free = await this.file.turn(this.file.deadline())
    try {
      return run(this.file.writer, query)
    } catch (error) {
      if (!isLocked(error)) throw error
      // The statement stays open, so its connection must never write again.
      const spoilt = this.file.writer
      this.file.writer = this.file.open()
      spoilt.close()
      throw busy(error)
    } finally {
      free()
    }
  }

  /** After some errors, such as a full disk, SQLite ends the transaction itself. Nothing more may run in its name. */
  #transaction(): Database.Database {
    if (!this.file.writer.inTransaction) throw new Error('SQLite has rolled this transaction back after an error.')
    return this.file.writer
  }
}

/** Only the savepoints are those of kysely's own driver. */
class Driver extends SqliteDriver {
  constructor(readonly file: SqliteFile) {
    super({ database: async () => file.writer })
  }

  /** Of two servers that start together, the second waits for the lock and then finds nothing left to migrate. */
  override async init(): Promise<void> {
    const { file } = this
    file.reader = file.open()
    file.writer = file.open()
    try {
      file.writer.exec('PRAGMA foreign_keys = OFF')
      await new Connection(file).write(file.options.migrate)
      file.writer.exec('PRAGMA foreign_keys = ON')
    } catch (error) {
      await this.destroy()
      throw error
    }
  }

  override async acquireConnection(): Promise<Connection> {
    return new Connection(this.file)
  }

  override async releaseConnection(): Promise<void> {}

  override beginTransaction(connection: Connection): Promise<void> {
    return connection.begin()
  }

  override commitTransaction(connection: Connection): Promise<void> {
    return connection.commit()
  }

  override async rollbackTransaction(connection: Connection): Promise<void> {
    connection.end()
  }

  /** Lets the writes that are queued finish first. */
  override async destroy(): Promise<void> {
    const free = await this.file.turn(this.file.deadline())
    this.file.reader.close()
    this.file.writer.close()
    free()
  }
}

function run<Row>(database: Database.Database, { sql, parameters }: CompiledQuery): QueryResult<Row> {
  // libsql would end the process on a boolean.
  const values = parameters.map((value) => (typeof value === 'boolean' ? Number(value) : value))
  try {
    const statement = database.prepare(sql).safeIntegers(true)
    if (statement.reader) return { rows: statement.all(values).map((row) => exact(row as object) as Row) }
    const { changes, lastInsertRowid } = statement.run(values)
    const insertId = Number.isSafeInteger(lastInsertRowid) ? BigInt(lastInsertRowid) : undefined
    return { rows: [], numAffectedRows: BigInt(changes), insertId }
  } catch (error) {
    // SQLite reports ON DELETE RESTRICT with the code of a trigger.
    const isForeignKey = error instanceof Error && error.message === 'FOREIGN KEY constraint failed'
    throw isForeignKey ? Object.assign(error, { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' }) : error
  }
}

/** An INTEGER is a number, unless a number would round it. Then it stays a bigint. */
function exact(row: object): object {
  const fits = (value: unknown): boolean => typeof value === 'bigint' && Number.isSafeInteger(Number(value))
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, fits(value) ? Number(value) : value]))
}

/** Tries again for as long as the file is locked. Other requests are served in between. */
async function patiently<Result>(deadline: number, attempt: () => Result): Promise<Result> {
  for (let pause = 1; ; pause = Math.min(2 * pause, 20)) {
    try {
      return attempt()
    } catch (error) {
      if (!isLocked(error)) throw error
      if (performance.now() >= deadline) throw busy(error)
    }
    await sleep(pause)
  }
}

function isLocked(error: unknown): boolean {
  return String((error as { code?: unknown }).code).startsWith('SQLITE_BUSY')
}

function busy(cause?: unknown): RequestError {
  return new RequestError('The database is locked by another write.', { status: 503, code: 'databaseBusy', cause })
}
