import { execFile, execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, describe, type TestContext } from 'node:test'
import { promisify } from 'node:util'
import pg from 'pg'
import { freePort } from './free-port.js'

const DEBIAN = '/usr/lib/postgresql'

/** The folder of the server's programs: Debian's latest, or `''` for those on the PATH. */
function programFolder() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : []
  const folder = versions.map((one) => join(DEBIAN, one, 'bin')).find((one) => existsSync(join(one, 'initdb')))
  return folder ?? (spawnSync('initdb', ['--version']).status === 0 ? '' : undefined)
}

/** PostgreSQL refuses to run as root. */
function serverUser() {
  if (process.getuid?.() !== 0) return undefined
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }))
  return { uid: idOf('-u'), gid: idOf('-g') }
}

/** Why the specs that need PostgreSQL are skipped. Under `.ci/run` it must be there. */
export function skipWithoutPostgres() {
  const isMissing = programFolder() === undefined && !process.env.REQUIRE_ALL_SPECS
  return isMissing && 'PostgreSQL was not found: install it (apt-get install postgresql, or brew install postgresql).'
}

/** A real server on a free loopback port, in a folder that lasts until `stop`. */
export class PostgresServer {
  port = 0
  #folder = ''
  #databases = 0
  #process: ChildProcess | undefined

  async start() {
    const user = serverUser()
    const programs = programFolder() ?? ''
    this.#folder = mkdtempSync(join(tmpdir(), 'postgres-'))
    if (user) chownSync(this.#folder, user.uid, user.gid)
    const options = { ...user, cwd: this.#folder }
    const cluster = ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync']
    await promisify(execFile)(join(programs, 'initdb'), cluster, options)

    this.port = await freePort()
    const settings = ['listen_addresses=127.0.0.1', `port=${this.port}`, 'unix_socket_directories=', 'fsync=off']
    const flags = ['-D', 'data', ...settings.flatMap((setting) => ['-c', setting])]
    const server = spawn(join(programs, 'postgres'), flags, { ...options, stdio: ['ignore', 'ignore', 'pipe'] })
    this.#process = server
    let log = ''
    await new Promise<void>((resolve, reject) => {
      server.stderr.on('data', (chunk) => /ready to accept connections/.test((log += chunk)) && resolve())
      server.once('error', reject)
      server.once('exit', () => reject(new Error(`postgres did not start:\n${log}`)))
    })
    server.stderr.removeAllListeners('data').resume()
    return this
  }

  async stop() {
    if (this.#process?.kill('SIGQUIT')) await once(this.#process, 'exit')
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 })
  }

  /** The URL of a new, empty database. */
  async createDatabase() {
    const name = `spec_${++this.#databases}`
    await this.#run(`create database ${name}`)
    return this.#urlOf(name)
  }

  /** A URL whose connections see only a new, empty schema. That is much quicker to make than a database. */
  async createSchema() {
    const name = `spec_${++this.#databases}`
    await this.#run(`create schema ${name}`)
    return `${this.#urlOf('postgres')}?options=${encodeURIComponent(`-c search_path=${name}`)}`
  }

  async #run(statement: string) {
    const client = new pg.Client(this.#urlOf('postgres'))
    await client.connect()
    await client.query(statement).finally(() => client.end())
  }

  #urlOf(database: string) {
    return `postgres://postgres@127.0.0.1:${this.port}/${database}`
  }
}

/** A pool that lasts until the test ends, and outlives the loss of a connection. */
export function poolFor(t: Pick<TestContext, 'after'>, connectionString: string, options: pg.PoolConfig = {}) {
  const pool = new pg.Pool({ connectionString, ...options })
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined))
  t.after(() => pool.ended || pool.end())
  return pool
}

/** A suite with a PostgreSQL of its own. */
export function describeWithPostgres(name: string, suite: (postgres: PostgresServer) => void) {
  describe(name, { skip: skipWithoutPostgres() }, () => {
    const postgres = new PostgresServer()
    before(() => postgres.start())
    after(() => postgres.stop())
    suite(postgres)
  })
}
