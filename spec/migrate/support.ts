import { spawnSync } from 'node:child_process'
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { Dispatcher } from 'koa-multiaction'
import { migrate } from '../../lib/tools/migrate/migrate.js'
import { folderWith } from '../cli/support.js'
import { newFolder } from '../support/samples.js'

export const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url))

/** Migrates a folder, or an application of these files, into a project that has this checkout installed. */
export async function migrated(application: string | Record<string, string>) {
  const source = typeof application === 'string' ? application : folderWith(application)
  const out = join(newFolder(), 'project')
  const lines: string[] = []
  const summary = await migrate({ source, out, package: '0.1.0', log: (line) => lines.push(line) })
  mkdirSync(join(out, 'node_modules'))
  symlinkSync(resolve('.'), join(out, 'node_modules/koa-multiaction'), 'junction')
  for (const name of ['koa', '@types'])
    symlinkSync(resolve('node_modules', name), join(out, 'node_modules', name), 'junction')
  const read = (path: string) => readFileSync(join(out, path), 'utf8')
  const load = (path: string) => import(pathToFileURL(join(out, path)).href)

  /** Imports dispatcher.ts, whose paths are relative to the project. */
  async function dispatcher(): Promise<Dispatcher> {
    const before = process.cwd()
    process.chdir(out)
    try {
      return (await load('dispatcher.ts')).default
    } finally {
      process.chdir(before)
    }
  }
  return { out, summary, lines, read, load, dispatcher, notes: read('MIGRATION.md') }
}

/** What the compiler says of a project, under its own options. */
export function typeErrors(project: string) {
  const args = [resolve('node_modules/typescript/bin/tsc'), '--noEmit', '--customConditions', 'koa-multiaction-source']
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' })
  // A user's compiler sees only our declarations. Here it reads our sources, which need the options of our own project.
  return stdout.replace(/^\.\.\/.*\n(?: .*\n)*/gm, '') + stderr
}

/** The files of an application with one servlet at `*.do`, these beans, and JSPs in /WEB-INF/jsp. */
export function application(beans: string, files: Record<string, string> = {}, webXml = '') {
  return {
    'web/WEB-INF/web.xml': `<web-app version="2.5">
      <servlet><servlet-name>app</servlet-name><servlet-class>org.springframework.web.servlet.DispatcherServlet</servlet-class></servlet>
      <servlet-mapping><servlet-name>app</servlet-name><url-pattern>*.do</url-pattern></servlet-mapping>${webXml}
    </web-app>`,
    'web/WEB-INF/app-servlet.xml': `<beans xmlns="http://www.springframework.org/schema/beans" xmlns:p="http://www.springframework.org/schema/p" xmlns:mvc="http://www.springframework.org/schema/mvc" xmlns:context="http://www.springframework.org/schema/context">
      <bean class="org.springframework.web.servlet.view.InternalResourceViewResolver" p:prefix="/WEB-INF/jsp/" p:suffix=".jsp"/>
      ${beans}
    </beans>`,
    ...files,
  }
}
