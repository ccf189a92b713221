import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Kysely, sql, SqliteQueryCompiler } from 'kysely'
import type Database from 'libsql'
import { sqliteDialect } from './sqlite.js'

/** The row type of each table. A file that queries a table adds it here, with "declare module". */
export interface Tables {}

/** Runs each file in migrations/ that has not run yet, in the order of their names. */
function migrate(database: Database.Database): void {
  database.exec('CREATE TABLE IF NOT EXISTS _migrations (name TEXT PRIMARY KEY, sql TEXT NOT NULL)')
  const done = new Map(database.prepare('SELECT name, sql FROM _migrations').raw().all() as [string, string][])
  const names = readdirSync('migrations').filter((name) => /^[^.].*\.sql$/.test(name))
  const before = done.size
  for (const name of names.sort()) {
    const script = readFileSync(join('migrations', name), 'utf8').replaceAll('\r\n', '\n').trim()
    if (script === (done.get(name) ?? '')) continue
    if (done.has(name)) throw new Error(`migrations/${name} has run already. Undo the edit, and add a new migration.`)
    try {
      database.exec(script)
    } catch (cause) {
      throw new Error(`migrations/${name} failed: ${(cause as Error).message}`, { cause })
    }
    database.prepare('INSERT INTO _migrations VALUES (?, ?)').run(name, script)
    done.set(name, script)
  }
  const broken = done.size > before && database.prepare('PRAGMA foreign_key_check').all()[0]
  if (broken) throw new Error(`The migrations would break a foreign key: ${JSON.stringify(broken)}`)
}

/** Whether text comes back as it was stored. The driver cuts it at a NUL, and replaces half a surrogate pair. */
export function isStorable(text: string): boolean {
  return !/[\0\p{Surrogate}]/u.test(text)
}

/** Keeps from the driver the text that it would garble. */
class Compiler extends SqliteQueryCompiler {
  protected override addParameter(value: unknown): void {
    if (typeof value === 'string' && !isStorable(value)) throw new TypeError('SQLite cannot store this text unchanged.')
    super.addParameter(value)
  }
}

const dialect = sqliteDialect({ file: () => join(process.env.DATA_DIR || 'data', 'database.sqlite'), migrate })

export const db = new Kysely<Tables>({ dialect: { ...dialect, createQueryCompiler: () => new Compiler() } })

/** Opens the SQLite file and brings it up to date. The first query does so, unless this was called before. */
export async function openDatabase(): Promise<void> {
  await sql`SELECT 1`.execute(db)
}
