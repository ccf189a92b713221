import { fromTemplate, type Regions } from '../template.js'
import { withoutUnusedImports, wrapped } from './code-layout.js'
import { commandsRegions } from './commands-file.js'
import type { Names } from './names.js'
import { editRegions, listRegions, showRegions } from './pages.js'
import { pathsOf, referencesOf, type Resource } from './resource.js'
import { migrationRegions, tableRegions } from './table-file.js'
import { exampleRegions, testRegions } from './tests.js'
import { capitalized, withArticle } from './words.js'

/** The resource of the example site in lib/tools/templates. No two of its spellings are the same. */
export const EXAMPLE: Names = {
  name: 'TeaCup',
  type: 'TeaCupRecord',
  one: 'teaCupRecord',
  queries: 'teaCupsTable',
  key: 'teaCup',
  listKey: 'teaCups',
  noun: 'tea cup',
  nouns: 'tea cups',
  file: 'tea-cup',
  folder: 'tea-cups',
  table: 'tea_cups',
}

/** A resource's files by their paths, but for its migration. It has tests if all that it refers to has examples. */
export function resourceFiles(resource: Resource): Map<string, string> {
  const [examples, paths] = [pathsOf(EXAMPLE), pathsOf(resource.names)]
  const file = (kind: keyof typeof paths, regions: Regions = {}): [string, string] => [
    paths[kind],
    renamed(examples[kind], resource.names, regions),
  ]
  const hasTests = referencesOf(resource).every(({ target }) => target.hasExample)
  return new Map([
    file('commands', commandsRegions(resource)),
    file('table', tableRegions(resource)),
    file('controller'),
    file('list', listRegions(resource)),
    file('show', showRegions(resource)),
    file('edit', editRegions(resource)),
    ...(hasTests ? [file('example', exampleRegions(resource)), file('test', testRegions(resource))] : []),
  ])
}

/** What replaces a placeholder's files. Its controller names no field, so it stays, whichever version wrote it. */
export function replacedFiles(resource: Resource): Map<string, string> {
  const files = resourceFiles(resource)
  files.delete(pathsOf(resource.names).controller)
  return files
}

/** The SQL that gives the database the resource's table. It is empty if a placeholder's table has every column. */
export function migrationFile(resource: Resource): string {
  return renamed(`migrations/0001-create-${EXAMPLE.folder}.sql`, resource.names, migrationRegions(resource))
}

/** One of the example's files, with another resource's names. */
function renamed(path: string, names: Names, regions: Regions): string {
  const spellings = (one: Names): string[] => [
    ...(Object.keys(EXAMPLE) as (keyof Names)[]).map((key) => one[key]),
    withArticle(one.noun),
    capitalized(one.nouns),
  ]
  const own = spellings(names)
  const words = Object.fromEntries(spellings(EXAMPLE).map((word, index) => [word, own[index]!]))
  const text = fromTemplate(`site/${path}`, { words, regions })
  return path.endsWith('.ts') ? wrapped(withoutUnusedImports(text)) : text
}
