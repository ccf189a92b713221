import { resolve } from 'node:path'
import { ConfigurationError } from '../../errors.js'
import { capitalized } from './resource/words.js'
import { ownManifest } from './skeleton-package.js'
import { projectName, requireEmpty, skeleton, tested, writeFolder } from './skeleton.js'
import { fromTemplate, templatesIn } from './template.js'

/** The home page and the README propose this command too. */
const FIRST_RESOURCE = "npx koa-multiaction generate resource Note title:string 'body:text?'"

/** What the command `new` is given. */
export interface NewProjectOptions {
  /** A new or empty folder. */
  readonly folder: string
  /** Where koa-multiaction comes from, as npm spells it. Default: a copy of the running package. */
  readonly package?: string | undefined
  /** Takes each line for the person at the terminal. */
  readonly log: (line: string) => void
}

/** What `new` has written. */
export interface NewProject {
  readonly folder: string
  readonly name: string
  readonly created: readonly string[]
}

/** The command `new`. It writes the whole project or nothing, and installs nothing. */
export async function newProject({ folder, package: spec, log }: NewProjectOptions): Promise<NewProject> {
  if (folder.trim() === '') throw new ConfigurationError('Name the folder, as in: koa-multiaction new garden')
  requireEmpty(folder)
  const name = projectName(folder)
  const { engines, prettier } = ownManifest()
  const files = skeleton({
    folder,
    package: spec,
    scripts: {
      dev: 'tsx watch --clear-screen=false --include migrations --include "messages*.properties" server.ts',
      test: 'node --import tsx --test test/*.test.ts',
    },
    manifest: { engines, prettier },
    dependencies: tested('koa-static', 'kysely', 'libsql', 'redis'),
    devDependencies: tested('@types/koa-static'),
    ignored: ['/data/'],
    server: { imports: true, 'set-up': true, middleware: true },
    files: siteFiles(capitalized(name.replaceAll('-', ' '))),
  })
  writeFolder(folder, files)

  const isHere = resolve(folder) === resolve()
  log(`Created ${name} in ${resolve(folder)}. Next:`)
  log('')
  if (!isHere) log(`  cd ${/^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`}`)
  for (const command of ['npm install', FIRST_RESOURCE, 'npm run dev']) log(`  ${command}`)
  return { folder: resolve(folder), name, created: [...files.keys()].sort() }
}

/** The example site under another title, without its resource. The skeleton has the server. */
function siteFiles(title: string): [path: string, text: string][] {
  return templatesIn('site')
    .filter((path) => !path.includes('tea-cup') && path !== 'server.ts')
    .map((path) => [path, fromTemplate(`site/${path}`, { words: { 'Tea room': title } })])
}
