import { ConfigurationError } from '../../errors.js'
import { applyChanges, type Change } from './editing/changes.js'
import { withResource } from './editing/dispatcher-file.js'
import { planResource } from './editing/plan.js'
import { ProjectFolder } from './editing/project-folder.js'
import type { Names } from './resource/names.js'
import { readOperands } from './resource/operands.js'
import { navigationLink } from './resource/pages.js'
import { migrationFile, replacedFiles, resourceFiles } from './resource/resource-files.js'
import type { Resource } from './resource/resource.js'

/** What the command `generate` is given. */
export interface GenerateOptions {
  /** The project, or a folder in it. */
  readonly folder: string
  /** The words after `generate`. */
  readonly operands: readonly string[]
  /** Lets the resource take the place of a placeholder that no one has edited. */
  readonly replacePlaceholder?: boolean | undefined
  /** Takes each line for the person at the terminal. */
  readonly log: (line: string) => void
}

/** What `generate` has done. The paths are relative to the project. */
export interface Generated {
  readonly resource: string
  readonly url: string
  readonly created: readonly string[]
  readonly changed: readonly string[]
  readonly notes: readonly string[]
}

const DISPATCHER = 'dispatcher.ts'
const NAVIGATION = 'views/navigation.njk'
const UPGRADE =
  "This project's database.ts can lose rows after the database was locked. Replace it, as docs/upgrading.md of " +
  'koa-multiaction describes.'

/** The command `generate`. It works out every change first, and then makes all of them or none. */
export async function generate({ folder, operands, replacePlaceholder, log }: GenerateOptions): Promise<Generated> {
  const { names, fields } = readOperands(operands)
  const project = new ProjectFolder(folder)
  const { resources, notes: choices } = planResource(project, names, fields)
  const notes = [...choices, ...(losesRows(project) ? [UPGRADE] : [])]
  if (resources.some(({ hasTable }) => hasTable) && !replacePlaceholder) {
    throw new ConfigurationError(
      `${names.name} exists already as a placeholder, and nothing was changed. To replace its files, which no one ` +
        `has edited, add --replace-placeholder. The saved ${names.nouns} are kept.`,
    )
  }
  const unmapped = resources.filter(({ hasTable }) => !hasTable).map((resource) => resource.names)
  // The dispatcher changes after the files that it imports, since a server may be watching it.
  const changes = [
    ...resources.flatMap((resource, index) => filesOf(project, resource, index)),
    ...edited(project, DISPATCHER, (source) => unmapped.reduce(withResource, source)),
    ...edited(project, NAVIGATION, (source) => unmapped.reduce(withLink, source)),
  ]
  applyChanges(project.root, changes)

  const pathsOf = (isNew: boolean): string[] => changes.flatMap(({ path, before }) => (!before === isNew ? path : []))
  const [created, changed] = [pathsOf(true), pathsOf(false)]
  const url = `/${names.folder}`
  for (const path of created) log(`created  ${path}`)
  for (const path of changed) log(`changed  ${path}`)
  for (const line of [
    '',
    ...notes,
    `${names.name} is at ${url}. Run "npm run dev" to see it, and "npm test" to test it.`,
  ])
    log(line)
  return { resource: names.name, url, created, changed, notes }
}

/** Whether the project runs libsql through kysely's own dialect. The template sqlite.ts says why that is unsafe. */
function losesRows(project: ProjectFolder): boolean {
  const source = project.read('database.ts') ?? ''
  return /\bSqliteDialect\b/.test(source) && /['"]libsql['"]/.test(source)
}

/** The resource's files, in the line endings of the project. Those of a placeholder are the only ones ever replaced. */
function filesOf(project: ProjectFolder, resource: Resource, index: number): Change[] {
  const { names, hasTable } = resource
  const newline = newlineOf(project.read(DISPATCHER) ?? '')
  const own = hasTable ? replacedFiles(resource) : resourceFiles(resource)
  const sql = migrationFile(resource)
  const migration = `migrations/${project.nextMigration(index)}-${hasTable ? 'extend' : 'create'}-${names.folder}.sql`
  return [...(sql.trim() === '' ? [] : [[migration, sql] as const]), ...own].flatMap(([path, text]) => {
    const content = Buffer.from(text.replaceAll('\n', newline))
    if (!project.has(path)) return { path, content }
    if (hasTable && own.has(path)) return edited(project, path, () => content.toString('latin1'))
    throw new ConfigurationError(`${path} exists already, so nothing was changed. Move it, or choose another name.`)
  })
}

/** No change, if the file is gone or the edit leaves it as it is. */
function edited(project: ProjectFolder, path: string, edit: (source: string) => string): Change[] {
  const source = project.read(path)
  const text = source === undefined ? source : edit(source)
  return text === source
    ? []
    : [{ path, content: Buffer.from(text!, 'latin1'), before: Buffer.from(source!, 'latin1') }]
}

function withLink(source: string, names: Names): string {
  const newline = newlineOf(source)
  const isUtf16 = source.includes('\0')
  if (isUtf16 || source.includes(navigationLink(names))) return source
  return source + (/(?:^|\n)$/.test(source) ? '' : newline) + navigationLink(names) + newline
}

function newlineOf(source: string): string {
  return source.includes('\r\n') ? '\r\n' : '\n'
}
