import { resolve } from 'node:path'
import { ConfigurationError } from '../../errors.js'
import { FIRST_RESOURCE, home, layout, MIGRATIONS, MISSING, NAVIGATION, OTHER_ERROR, readme } from './project/pages.js'
import { DATABASE, DISPATCHER, MESSAGES, RECORDS, SITE_TEST, STORE, TEST_CLIENT } from './project/sources.js'
import { STYLE } from './project/style.js'
import { capitalized } from './resource/words.js'
import { ownManifest } from './skeleton-package.js'
import { projectName, requireEmpty, skeleton, tested, writeFolder } from './skeleton.js'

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
    dependencies: { ...tested('kysely', 'libsql', 'redis'), 'koa-static': '^5.0.0' },
    devDependencies: { '@types/koa-static': '^4.0.4' },
    ignored: ['/data/'],
    server: {
      imports: ["import serveFiles from 'koa-static'", "import { openDatabase } from './database.js'"],
      setUp: ['openDatabase()'],
      middleware: ["serveFiles('public')"],
    },
    files: Object.entries(ownFiles(capitalized(name.replaceAll('-', ' ')))),
  })
  writeFolder(folder, files)

  const isHere = resolve(folder) === resolve()
  log(`Created ${name} in ${resolve(folder)}. Next:`)
  log('')
  if (!isHere) log(`  cd ${/^[\w./\\:-]+$/.test(folder) ? folder : `"${folder}"`}`)
  for (const command of ['npm install', FIRST_RESOURCE, 'npm run dev']) log(`  ${command}`)
  return { folder: resolve(folder), name, created: [...files.keys()].sort() }
}

function ownFiles(title: string): Record<string, string> {
  return {
    'README.md': readme(title),
    'dispatcher.ts': DISPATCHER,
    'database.ts': DATABASE,
    'records.ts': RECORDS,
    'store.ts': STORE,
    'messages.properties': MESSAGES,
    'migrations/README.md': MIGRATIONS,
    'public/style.css': STYLE,
    'views/layout.njk': layout(title),
    'views/navigation.njk': NAVIGATION,
    'views/home.njk': home(title),
    'views/errors/missing.njk': MISSING,
    'views/errors/other.njk': OTHER_ERROR,
    'test/client.ts': TEST_CLIENT,
    'test/site.test.ts': SITE_TEST,
  }
}
