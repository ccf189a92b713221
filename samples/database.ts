import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { Kysely, sql, SqliteDialect } from 'kysely'
import Database from 'libsql'

const connectors: (() => Promise<unknown>)[] = []

/**
 * An SQLite file in `DATA_DIR`, which several processes can share. It is opened, or created, by the first query.
 * `migrations[n]` takes the schema from version n to n + 1. Add to the list; never edit it.
 */
export function openDatabase<Tables>(name: string, migrations: readonly string[]): Kysely<Tables> {
  const open = async (): Promise<Database.Database> => {
    const folder = process.env['DATA_DIR'] || 'data'
    mkdirSync(folder, { recursive: true })
    const database = new Database(join(folder, name))
    database.exec('PRAGMA busy_timeout = 10000; PRAGMA foreign_keys = ON')
    // Of two servers that start together, the second waits here and then finds nothing left to do.
    database.transaction(() => migrate(database, name, migrations)).immediate()
    return database
  }
  const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: open }) })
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
