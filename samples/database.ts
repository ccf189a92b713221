import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import sqlite from 'node-sqlite3-wasm'

/**
 * An SQLite file that survives `kill -9`, and that several processes of one machine can share.
 *
 * node-sqlite3-wasm needs no compiler, but it has no file locks either: it locks by making a folder, which a killed
 * process leaves behind. So processes take turns here. With a native driver or a database server, drop this class.
 */
export class Database {
  /** `migrations[n]` takes the schema from version n to n + 1. Add to the list; never edit it. */
  constructor(
    private readonly file: string,
    private readonly migrations: readonly string[],
  ) {}

  /** Runs `work`, which must not await, as one transaction. The first one creates the file. */
  async transaction<T>(work: (sql: sqlite.Database) => T): Promise<T> {
    const claims = `${this.file}.claims`
    const own = String(process.pid)
    mkdirSync(claims, { recursive: true })
    // Of two processes that each make a claim and then look, at least one sees the other and steps back.
    for (;;) {
      writeFileSync(join(claims, own), '')
      try {
        if (readdirSync(claims).every((pid) => pid === own || isAbandoned(claims, pid))) return this.#run(work)
      } finally {
        rmSync(join(claims, own), { force: true })
      }
      await sleep(Math.random() * 20)
    }
  }

  #run<T>(work: (sql: sqlite.Database) => T): T {
    rmSync(`${this.file}.lock`, { recursive: true, force: true })
    const sql = new sqlite.Database(this.file)
    try {
      // After a crash this driver recovers a write-ahead log, but never plays back SQLite's default journal.
      sql.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; BEGIN')
      this.#migrate(sql)
      const value = work(sql)
      sql.exec('COMMIT')
      return value
    } finally {
      sql.close()
    }
  }

  #migrate(sql: sqlite.Database): void {
    const version = Number(sql.get('PRAGMA user_version')?.user_version)
    const latest = this.migrations.length
    if (version > latest) throw new Error(`${this.file} has schema version ${version}; this program knows ${latest}.`)
    if (version < latest) sql.exec([...this.migrations.slice(version), `PRAGMA user_version = ${latest}`].join(';'))
  }
}

/** Whether the process is gone. A claim is also given up after a minute, since process ids are used again. */
function isAbandoned(claims: string, pid: string): boolean {
  try {
    if (Date.now() - statSync(join(claims, pid)).mtimeMs > 60_000) return true
    process.kill(Number(pid), 0)
    return false
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPERM'
  }
}
