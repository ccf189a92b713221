import { wrapped } from './code-layout.js'
import { commandsFile } from './commands-file.js'
import { controllerFile } from './controller-file.js'
import { editPage, listPage, showPage } from './pages.js'
import { pathsOf, referencesOf, type Resource } from './resource.js'
import { tableFile } from './table-file.js'
import { exampleFile, testFile } from './tests.js'

/** A resource's files by their paths, but for its migration. It has tests if all that it refers to has examples. */
export function resourceFiles(resource: Resource): Map<string, string> {
  const paths = pathsOf(resource.names)
  const files = new Map([
    [paths.commands, wrapped(commandsFile(resource))],
    [paths.table, wrapped(tableFile(resource))],
    [paths.controller, wrapped(controllerFile(resource))],
    [`${paths.views}/list.njk`, listPage(resource)],
    [`${paths.views}/show.njk`, showPage(resource)],
    [`${paths.views}/edit.njk`, editPage(resource)],
  ])
  if (referencesOf(resource).some(({ target }) => !target.hasExample)) return files
  return files.set(paths.example, wrapped(exampleFile(resource))).set(paths.test, wrapped(testFile(resource)))
}
