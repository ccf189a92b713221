import { join } from 'node:path'
import { Kysely, sql } from 'kysely'
import type Database from 'libsql'
// Every project that `koa-multiaction new` writes has this file as its sqlite.ts.
import { sqliteDialect } from '../lib/tools/templates/site/sqlite.js'

const connectors: (() => Promise<unknown>)[] = []

/**
 * An SQLite file in `DATA_DIR`, which several processes can share. It is opened, or created, by the first query.
 * `migrations[n]` takes the schema from version n to n + 1. Add to the list; never edit it.
 */
export function openDatabase<Tables>(
  name: string,
  migrations: readonly string[],
  waitSeconds?: number,
): Kysely<Tables> {
  const dialect = sqliteDialect({
    file: () => join(process.env['DATA_DIR'] || 'data', name),
    migrate: (database) => migrate(database, name, migrations),
    waitSeconds,
  })
  const db = new Kysely<Tables>({ dialect })
  connectors.push(() => sql`SELECT 1`.execute(db))
  return db
}

/** Opens every database now, so that one which cannot be used stops the start. */
export async function connectDatabases(): Promise<void> {
  for (const connect of connectors) await connect()
}

function migrate(database: Database.Database, name: string, migrations: readonly string[]): void {
  const { user_version: version } = database.prepare('PRAGMA user_version').get() as { user_version: number }
  const latest = migrations.length
  if (version > latest) throw new Error(`${name} has schema version ${version}; this program knows ${latest}.`)
  if (version < latest) database.exec([...migrations.slice(version), `PRAGMA user_version = ${latest}`].join(';'))
}
