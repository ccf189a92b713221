// The TypeScript files of a new project.

/** dispatcher.ts. `generate` adds a line for each resource. */
export const DISPATCHER = `import { ContentNegotiatingViewResolver, Dispatcher, ParameterizableViewController } from 'koa-multiaction'
import { storableText } from './records.js'
import { store } from './store.js'

const dispatcher = new Dispatcher({
  views: new ContentNegotiatingViewResolver({ views: 'views' }),
  messages: 'messages',
  errorViews: [
    [404, 'errors/missing'],
    [Error, 'errors/other'],
  ],
  methodOverride: true,
  validators: [storableText],
  timeZone: 'UTC',
  store,
})

dispatcher.map('/', new ParameterizableViewController({ viewName: 'home' }))

export default dispatcher
`

/** store.ts */
export const STORE = `import { join } from 'node:path'
import { FileStore, RedisStore, type Store } from 'koa-multiaction'

async function connectToRedis(url: string): Promise<Store> {
  const { createClient } = await import('redis')
  return new RedisStore(await createClient({ url }).connect())
}

const { DATA_DIR, REDIS_URL } = process.env

/** Holds sessions and flash messages over a restart. Files serve one process; several processes need Redis. */
export const store = REDIS_URL ? await connectToRedis(REDIS_URL) : new FileStore(join(DATA_DIR || 'data', 'sessions'))
`

/** database.ts */
export const DATABASE = `import { mkdirSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Kysely, SqliteDialect, SqliteQueryCompiler } from 'kysely'
import Database from 'libsql'

/** The row type of each table. A file that queries a table adds it here, with "declare module". */
export interface Tables {}

let connection: Database.Database | undefined

/** Opens the SQLite file and brings it up to date. The first query does so, unless this was called before. */
export function openDatabase(): Database.Database {
  if (connection) return connection
  const folder = process.env.DATA_DIR || 'data'
  mkdirSync(folder, { recursive: true })
  const database = new Database(join(folder, 'database.sqlite'))
  // Foreign keys are checked once the migrations have run, so that a migration can rebuild a table.
  database.exec('PRAGMA busy_timeout = 10000; PRAGMA foreign_keys = OFF')
  // Of two servers that start together, the second waits here and then finds nothing left to do.
  database.transaction(() => migrate(database)).immediate()
  database.exec('PRAGMA foreign_keys = ON')
  return (connection = database)
}

/** Runs each file in migrations/ that has not run yet, in the order of their names. */
function migrate(database: Database.Database): void {
  database.exec('CREATE TABLE IF NOT EXISTS _migrations (name TEXT PRIMARY KEY, sql TEXT NOT NULL)')
  const done = new Map(database.prepare('SELECT name, sql FROM _migrations').raw().all() as [string, string][])
  const names = readdirSync('migrations').filter((name) => /^[^.].*\\.sql$/.test(name))
  const before = done.size
  for (const name of names.sort()) {
    const sql = readFileSync(join('migrations', name), 'utf8').replaceAll('\\r\\n', '\\n').trim()
    if (sql === (done.get(name) ?? '')) continue
    if (done.has(name)) throw new Error(\`migrations/\${name} has run already. Undo the edit, and add a new migration.\`)
    try {
      database.exec(sql)
    } catch (cause) {
      throw new Error(\`migrations/\${name} failed: \${(cause as Error).message}\`, { cause })
    }
    database.prepare('INSERT INTO _migrations VALUES (?, ?)').run(name, sql)
    done.set(name, sql)
  }
  const broken = done.size > before && database.prepare('PRAGMA foreign_key_check').all()[0]
  if (broken) throw new Error(\`The migrations would break a foreign key: \${JSON.stringify(broken)}\`)
}

/** Whether text comes back as it was stored. The driver cuts it at a NUL, and replaces half a surrogate pair. */
export function isStorable(text: string): boolean {
  return !/[\\0\\p{Surrogate}]/u.test(text)
}

/** Keeps from the driver what it would garble, and the booleans on which it would end the process. */
class Compiler extends SqliteQueryCompiler {
  protected override addParameter(value: unknown): void {
    if (typeof value === 'string' && !isStorable(value)) throw new TypeError('SQLite cannot store this text unchanged.')
    super.addParameter(typeof value === 'boolean' ? Number(value) : value)
  }
}

class Dialect extends SqliteDialect {
  override createQueryCompiler(): Compiler {
    return new Compiler()
  }
}

export const db = new Kysely<Tables>({ dialect: new Dialect({ database: async () => openDatabase() }) })
`

/** records.ts: what the generated resources share. */
export const RECORDS = `import { Command, field, RequestError, type Field, type Validator } from 'koa-multiaction'
import { sql } from 'kysely'
import { db, isStorable, type Tables } from './database.js'

export const ID = field.integer({ minimum: 1 })

export const PAGE_SIZE = 20

/** The query of a list, as in ?page=2. */
export class Paging extends Command({ page: field.integer({ minimum: 1, maximum: 1_000_000 }).default(1) }) {}

/** How many pages a table fills. An empty table has one. */
export async function countPages(table: keyof Tables): Promise<number> {
  const { rows } = await sql<{ total: number }>\`SELECT count(*) AS total FROM \${sql.table(table)}\`.execute(db)
  return Math.max(1, Math.ceil(rows[0]!.total / PAGE_SIZE))
}

/** A record that another one refers to: its id, and the text by which people know it. */
export class Link extends Command({ id: ID, label: field.string() }) {}

export function link(id: number, label: unknown): Link
export function link(id: number | null, label: unknown): Link | null
export function link(id: number | null, label: unknown): Link | null {
  return id === null ? null : { id, label: String(label ?? id) }
}

/** A field that takes the id of a row. A form offers all rows of the table, by the column that is their label. */
export function referenceTo<Table extends keyof Tables>(table: Table, label: keyof Tables[Table]): Field<Link> {
  const column = sql.ref(String(label))
  const select = async (condition = sql\`TRUE\`): Promise<Link[]> => {
    const query = sql<{ id: number; label: unknown }>\`
      SELECT id, \${column} AS label FROM \${sql.table(table)} WHERE \${condition} ORDER BY 2 COLLATE NOCASE, id\`
    return (await query.execute(db)).rows.map((row) => link(row.id, row.label))
  }
  return field.reference({
    find: async (key) => (/^\\d+$/.test(key) ? (await select(sql\`id = \${key}\`))[0] : undefined),
    key: ({ id }) => String(id),
    keyProperty: 'id', // so that a program can send a Link back as it got it
    label: ({ label }) => label,
    choices: () => select(),
  })
}

/** For the error of a DELETE: responds with a 409 if a foreign key stood in its way. */
export function refuseIfInUse(error: { code?: string }): never {
  if (error.code !== 'SQLITE_CONSTRAINT_FOREIGNKEY') throw error
  throw new RequestError('This cannot be deleted while other records refer to it.', { status: 409, code: 'inUse' })
}

/** Gives a field an error if the database cannot store its text. */
export const storableText: Validator = {
  supports: () => true,
  validate(command, result) {
    for (const [name, value] of Object.entries(command)) {
      if (typeof value === 'string' && !isStorable(value)) result.rejectValue(name, 'unstorable')
    }
  },
}
`

/** messages.properties */
export const MESSAGES = `# Labels and error messages. "name=Full name" labels every field called name, and "required.name=…" is one of its errors.
unstorable={0} contains a control character that cannot be stored
`

/** test/client.ts */
export const TEST_CLIENT = `import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { testClient } from 'koa-multiaction/testing'

// Each test file runs in its own process, with an empty database and session store of its own.
const folder = mkdtempSync(join(tmpdir(), 'test-data-'))
process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
process.env.DATA_DIR = folder
delete process.env.REDIS_URL

export const { default: dispatcher } = await import('../dispatcher.js')

/** One visitor, who keeps cookies. Its requests open no socket. */
export const client = testClient(dispatcher)

export const AS_BROWSER = { headers: { accept: 'text/html' } }
export const AS_PROGRAM = { headers: { accept: 'application/json' } }

/** Values as a form sends them. */
export function asForm(values: object): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value ?? '')]))
}

/** Adds a record through the JSON API, and returns its id. */
export async function add(url: string, json: object): Promise<number> {
  const response = await client.post(url, { json, ...AS_PROGRAM })
  assert.equal(response.status, 201, response.text)
  return Number(response.headers.location?.split('/').at(-1))
}
`

/** test/site.test.ts */
export const SITE_TEST = `import assert from 'node:assert/strict'
import { test } from 'node:test'
import { AS_BROWSER, AS_PROGRAM, client } from './client.js'

test('the home page is shown', async () => {
  const { status, view } = await client.get('/', AS_BROWSER)
  assert.deepEqual([status, view], [200, 'home'])
})

test('an unknown URL gives a browser the error page, and a program a problem document', async () => {
  const page = await client.get('/no/such/page', AS_BROWSER)
  assert.equal(page.status, 404)
  assert.match(page.text, /<h1>Not found<\\/h1>/)

  const problem = await client.get('/no/such/page', AS_PROGRAM)
  assert.equal(problem.status, 404)
  assert.match(problem.headers['content-type'] ?? '', /^application\\/problem\\+json/)
})
`
