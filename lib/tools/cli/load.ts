import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { Server } from 'node:net'
import { dirname, extname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { quote } from '../../text/wording.js'
import type * as Commands from './commands.js'
import { UsageError } from './outcome.js'

const NEEDS_TSX = 'is TypeScript, which needs tsx. Run "npm install --save-dev tsx", or name the compiled JavaScript.'

/** Imports a module, and gives its dispatcher with the commands that can read it. */
export async function load(path: string): Promise<{ dispatcher: unknown; commands: typeof Commands }> {
  const file = resolve(path)
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`There is no file ${quote(file)}.`)
  openNoPorts()
  const exports = await importFile(file, path)
  // CommonJS that was compiled from a module has its default export one level down.
  const outer = exports.default as { __esModule?: boolean; default?: unknown } | undefined
  const dispatcher: unknown = await (outer?.__esModule ? outer.default : outer)
  if (
    typeof dispatcher !== 'object' ||
    dispatcher === null ||
    !('openapi' in dispatcher && 'middleware' in dispatcher)
  ) {
    const message = `The default export of ${path} must be a Dispatcher, and is ${kindOf(dispatcher)}.`
    throw new UsageError(`${message} Write: export default dispatcher`)
  }
  const failures: string[] = []
  for (const copy of copiesFor(file)) {
    const commands = await copy().catch((error: unknown) => void failures.push(String(error)))
    if (commands?.isDispatcher(dispatcher)) return { dispatcher, commands }
  }
  const message = `${path} has its own copy of koa-multiaction, as a bundle does. Name a module that imports it.`
  throw new UsageError([message, ...new Set(failures)].join('\n'))
}

function kindOf(value: unknown): string {
  if (value == null) return 'missing'
  return typeof value === 'object' ? `of the class ${value.constructor?.name}` : `a ${typeof value}`
}

async function importFile(file: string, path: string): Promise<{ default?: unknown }> {
  const url = pathToFileURL(file).href
  if (!/\.[cm]?tsx?$/.test(file)) return import(url)
  const tsx = locate('tsx', file) ?? locate('tsx', resolve('package.json'))
  if (tsx) return import(pathToFileURL(tsx).href).then(() => import(url))
  if (!Reflect.get(process.features, 'typescript')) throw new UsageError(`${path} ${NEEDS_TSX}`)
  try {
    return await import(url)
  } catch (cause) {
    // Node only strips types. It knows neither decorators nor that "./a.js" means a.ts.
    const { name, code = '', message } = cause as NodeJS.ErrnoException
    if (name !== 'SyntaxError' && !/TYPESCRIPT|TYPE_STRIPPING|MODULE_NOT_FOUND/.test(code)) throw cause
    throw new UsageError(`${path} ${NEEDS_TSX}\nNode could not load it alone: ${message}`, { cause })
  }
}

/**
 * The commands must come from the same copy of the library as the dispatcher. That is not this one if the command is
 * installed elsewhere, or if tsx has compiled the library once more for a CommonJS project.
 */
function copiesFor(file: string): (() => Promise<typeof Commands>)[] {
  const own = (): Promise<typeof Commands> => import('./commands.js')
  const entry = locate('koa-multiaction', file)
  if (!entry) return [own]
  const theirs = join(dirname(entry), extname(entry) === '.ts' ? 'tools/cli/commands.ts' : 'cli/commands.js')
  return [own, () => import(pathToFileURL(theirs).href), async () => createRequire(file)(theirs) as typeof Commands]
}

function locate(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(name)
  } catch {
    return undefined
  }
}

/** A module may call `app.listen()` as it is imported. Its server is told that it listens, and does not. */
function openNoPorts(): void {
  Server.prototype.listen = function (this: Server, ...args: unknown[]): Server {
    const callback = args.at(-1)
    if (typeof callback === 'function') this.once('listening', callback as () => void)
    this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 })
    process.nextTick(() => this.emit('listening'))
    return this
  }
}
