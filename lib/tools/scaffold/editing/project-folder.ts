import { existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { ConfigurationError } from '../../../errors.js'
import { quote } from '../../../text/wording.js'
import { namesFrom, type Names } from '../resource/names.js'
import { pathsOf, type ReferencedResource } from '../resource/resource.js'

const NEEDED = ['dispatcher.ts', 'database.ts', 'records.ts', 'migrations']

/** A project that `new` has written, and that people may have changed since. Nothing here writes to it. */
export class ProjectFolder {
  readonly root: string

  /** Finds the project that `folder` is, or lies in. */
  constructor(folder: string) {
    let root = resolve(folder)
    while (!existsSync(join(root, 'package.json')) && root !== dirname(root)) root = dirname(root)
    this.root = existsSync(join(root, 'package.json')) ? root : resolve(folder)
    const missing = NEEDED.find((path) => !this.has(path))
    if (missing === undefined) return
    throw new ConfigurationError(
      `There is no ${missing} in ${quote(this.root)}. Run generate in a project that "koa-multiaction new" has written.`,
    )
  }

  /** Whether anything is at this path, even a broken link. */
  has(path: string): boolean {
    return this.#list(dirname(path)).length > 0 && !!lstatSync(join(this.root, path), { throwIfNoEntry: false })
  }

  /** A file with one character for each byte, so that an edit keeps whatever encoding the rest of it has. */
  read(path: string): string | undefined {
    try {
      return readFileSync(join(this.root, path), 'latin1')
    } catch (cause) {
      if (/^(?:ENOENT|ENOTDIR)$/.test((cause as NodeJS.ErrnoException).code ?? '')) return undefined
      throw new ConfigurationError(`${path} cannot be read. ${(cause as Error).message}`, { cause })
    }
  }

  /** Whether a file holds this text, with either kind of line ending. */
  holds(path: string, text: string): boolean {
    return this.read(path)?.replaceAll('\r\n', '\n') === Buffer.from(text).toString('latin1')
  }

  /** The resource that has these words as its name, whichever plural it was given. */
  resourceNamed(words: readonly string[]): Names | undefined {
    const candidates = this.#list('resources').map((folder) => namesFrom(words, folder.split('-')))
    return candidates.find((names) => this.has(pathsOf(names).controller))
  }

  /** An existing resource as the target of a reference. Its label is the column that is the title of its page. */
  targetOf(names: Names): ReferencedResource {
    const paths = pathsOf(names)
    const title = /set\s+title\s*=\s*\w+\.(\w+)/.exec(this.read(paths.show) ?? '')?.[1]
    const table = this.read(paths.table) ?? ''
    const label = [title, 'name', 'title'].find((name) => name && new RegExp(`\\b${name}: string\\b`).test(table))
    return { names, label: label ?? 'id', hasExample: this.has(paths.example) }
  }

  /** Whether a record of `names` cannot be saved without a row in `table`, directly or through other records. */
  needs(names: Names, table: string, seen = new Set<string>()): boolean {
    if (names.table === table) return true
    if (seen.has(names.table)) return false
    seen.add(names.table)
    const commands = this.read(pathsOf(names).commands) ?? ''
    const required = [...commands.matchAll(/referenceTo\(\s*['"](\w+)[^)]*\)(?!\s*\.optional)/g)].map(([, one]) => one)
    return this.#resources().some((other) => required.includes(other.table) && this.needs(other, table, seen))
  }

  /** The migration that gave the database this table, unless a later one has dropped or renamed it. */
  creatorOf(table: string): string | undefined {
    const name = `["'\`[]?${table}\\b["'\`\\]]?`
    const statement = new RegExp(
      `(?<made>(?:CREATE\\s+TABLE(?:\\s+IF\\s+NOT\\s+EXISTS)?|RENAME\\s+TO)\\s+${name})|` +
        `DROP\\s+TABLE(?:\\s+IF\\s+EXISTS)?\\s+${name}|ALTER\\s+TABLE\\s+${name}\\s+(?=RENAME\\s+TO)`,
      'gi',
    )
    let creator: string | undefined
    for (const path of this.#migrations()) {
      const sql = this.read(path)!.replace(/--.*|\/\*[^]*?\*\//g, '')
      for (const { groups } of sql.matchAll(statement)) creator = groups?.['made'] && path
    }
    return creator
  }

  /** The number for a new migration, in as many digits as the last one has. `after` counts those not yet written. */
  nextMigration(after: number): string {
    const last =
      this.#migrations()
        .flatMap((path) => /^migrations\/(\d+)/.exec(path)?.[1] ?? [])
        .at(-1) ?? '0000'
    return String(BigInt(last) + BigInt(after + 1)).padStart(last.length, '0')
  }

  #resources(): Names[] {
    return this.#list('resources').flatMap((folder) =>
      this.#list(`resources/${folder}`)
        .filter((file) => file.endsWith('-controller.ts'))
        .map((file) => namesFrom(file.split('-').slice(0, -1), folder.split('-'))),
    )
  }

  #migrations(): string[] {
    return this.#list('migrations').flatMap((name) => (/^[^.].*\.sql$/.test(name) ? `migrations/${name}` : []))
  }

  #list(folder: string): string[] {
    try {
      return readdirSync(join(this.root, folder)).sort()
    } catch {
      return []
    }
  }
}
