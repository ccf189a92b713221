import { AsyncLocalStorage } from 'node:async_hooks'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, type TestContext } from 'node:test'
import { Kysely, PostgresDialect, sql } from 'kysely'
import pg from 'pg'
import { sqliteDialect } from '../../lib/tools/templates/site/sqlite.js'
import { Client } from './http.js'
import { describeWithPostgres } from './postgres.js'

/** A database by its PostgreSQL URL or its SQLite file, with the plainest hook that the guide on transactions shows. */
export function connect(address: string, connections = 5) {
  const pool = address.startsWith('postgres:')
    ? new pg.Pool({ connectionString: address, max: connections })
    : undefined
  pool?.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined))
  const dialect = pool ? new PostgresDialect({ pool }) : sqliteDialect({ file: () => address, migrate() {} })
  const root = new Kysely<object>({ dialect })
  const current = new AsyncLocalStorage<Kysely<object>>()
  return {
    pool,
    root,
    current,
    transaction: (work: () => Promise<void>) => root.transaction().execute((trx) => current.run(trx, work)),
    /** Runs a statement in the request's transaction, if there is one. */
    query: async (texts: TemplateStringsArray, ...values: unknown[]) =>
      (await sql<Record<string, never>>(texts, ...values).execute(current.getStore() ?? root)).rows,
  }
}

export type Database = ReturnType<typeof connect>

/** Gives the address of a new database that has these tables. */
export type NewDatabase = (...statements: string[]) => Promise<string>

export async function withTables(address: string, statements: readonly string[]) {
  const { root } = connect(address)
  for (const statement of statements) await sql.raw(statement).execute(root)
  await root.destroy()
  return address
}

/** Runs one suite on PostgreSQL and on SQLite. */
export function describeOnBothDatabases(name: string, suite: (newDatabase: (t: TestContext) => NewDatabase) => void) {
  describeWithPostgres(`${name}, on PostgreSQL`, (postgres) =>
    suite(
      () =>
        async (...statements) =>
          withTables(await postgres.createDatabase(), statements),
    ),
  )
  describe(`${name}, on SQLite`, () =>
    suite((t) => (...statements) => {
      const folder = mkdtempSync(join(tmpdir(), 'sqlite-'))
      t.after(() => rmSync(folder, { recursive: true, force: true }))
      return withTables(join(folder, 'spec.db'), statements)
    }))
}

/** Runs a module as a server in a process of its own, until the test ends. The module sends its port as a message. */
export async function serverProcess(t: Pick<TestContext, 'after'>, module: URL, ...args: string[]) {
  const child = fork(module, args, { execArgv: ['--conditions=koa-multiaction-source', '--import=tsx'] })
  t.after(() => child.kill('SIGKILL'))
  const [port] = await Promise.race([once(child, 'message'), once(child, 'exit').then(() => [])])
  if (!port) throw new Error(`${module.pathname} did not start.`)
  return Object.assign(new Client(`http://127.0.0.1:${port}`), { child })
}
