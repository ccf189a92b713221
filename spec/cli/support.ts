import { execFile } from 'node:child_process'
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { Controller, MultiActionController, PropertiesMethodNameResolver } from 'koa-multiaction'
import type { Actions, Dispatcher, MultiActionControllerOptions } from 'koa-multiaction'
import { invocationOf, type Invocation } from '../../lib/tools/cli/arguments.js'
import { perform } from '../../lib/tools/cli/commands.js'
import { newFolder } from '../support/samples.js'

/** A new folder with these files. */
export function folderWith(files: Record<string, string>) {
  const folder = newFolder()
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
  return folder
}

/** A project outside the checkout that has the library installed, and these other packages. */
export function projectWith(files: Record<string, string>, packages: string[] = []) {
  const folder = folderWith({ 'node_modules/.keep': '', ...files })
  symlinkSync(resolve('.'), join(folder, 'node_modules/koa-multiaction'), 'junction')
  for (const name of packages)
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name), 'junction')
  return folder
}

/** Runs Node on the library's source, in a process of its own. */
export function node(args: string[], { cwd = '.', env = {} } = {}) {
  const flags = ['--conditions=koa-multiaction-source', `--import=${import.meta.resolve('tsx')}`]
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 1e8 }
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((done) => {
    execFile(process.execPath, [...flags, ...args], options, (error, stdout, stderr) =>
      done({ code: error ? error.code : 0, stdout, stderr }),
    )
  })
}

/** Runs a command in this process, on a dispatcher that is at hand. */
export async function command(dispatcher: Dispatcher, name: string, ...args: string[]) {
  const outcome = await perform(dispatcher, invocationOf([name, 'module', ...args]) as Invocation)
  return { ...outcome, data: JSON.parse(JSON.stringify(outcome.data)) }
}

/** A controller named Books, each of whose actions answers with an empty model. */
export function books(actions: Actions, options: MultiActionControllerOptions = {}) {
  class Books extends MultiActionController {
    static actions = actions
  }
  for (const name of Object.keys(actions)) Object.assign(Books.prototype, { [name]: () => ({}) })
  return new Books(options)
}

/** The option for a URL map that is given in code. */
export function urlMap(mappings: Record<string, string>) {
  return { methodNameResolver: new PropertiesMethodNameResolver({ mappings }) }
}

export class Page extends Controller {
  override handleRequest() {
    return {}
  }
}
