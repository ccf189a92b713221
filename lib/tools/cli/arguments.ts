import { METHODS } from 'node:http'
import { parseArgs } from 'node:util'
import { quote, suggestion } from '../../text/wording.js'
import { UsageError } from './outcome.js'

type Flags = ReturnType<typeof parse>['values']

/** A command line that asks about the dispatcher in a module. */
export interface Inspection {
  readonly command: 'routes' | 'explain' | 'check' | 'openapi'
  readonly module: string
  /** Those after the module. */
  readonly operands: readonly string[]
  readonly flags: Flags
}

/** A command line that writes a project, or part of one. */
export interface Writing {
  readonly command: Exclude<keyof typeof COMMANDS, Inspection['command']>
  readonly operands: readonly string[]
  readonly flags: Flags
}

/** What `--help` prints. */
export const HELP = `Usage: koa-multiaction <command> <module> [options]

Commands that write files:
  new <folder>                               A new project, with SQLite, pages and tests
  generate resource <Name> <field:type>...   A table, a controller, pages, a JSON API and tests, in this project
  migrate <folder> --out <folder>            A project from a Spring MVC application

A type is one of string, text, email, url, integer, number, decimal, bigint, boolean, day, time, dateTime, month,
week, enum:a,b and reference. Add ? or :optional for a field that may be left blank.

Commands that look at an application:
  routes  <module>                 Every URL, with its methods, controller, action, command, view and place
  explain <module> <METHOD> <url>  Which mapping, resolver and action a request reaches, or why none does
  check   <module>                 Errors and warnings about templates, views, mappings and messages
  openapi <module>                 An OpenAPI 3.1 document; what it cannot express goes to standard error

<module> is a file whose default export is a Dispatcher: JavaScript, or TypeScript where tsx is installed.
It is imported, but no port is opened and no action is called.

Options:
  --json                Print JSON
  --out <folder>        migrate: where the project is written; it must be new or empty
  --package <spec>      new, migrate: where the project gets koa-multiaction from, as npm install takes it
  --replace-placeholder generate: replace the files of a placeholder that no one has edited
  --strict              check: fail on warnings too
  --title <text>        openapi: the title of the API
  --api-version <text>  openapi: its version
  --server <url>        openapi: where the dispatcher is mounted; may be repeated
  -h, --help            Print this
  -v, --version         Print the version

Exit codes:
  0  Done
  1  check found an error, or the request of explain reaches no action
  2  The command line is wrong, the module cannot be loaded, or the files cannot be written`

const COMMANDS = {
  routes: { operands: ['<module>'], flags: [] },
  explain: { operands: ['<module>', '<METHOD>', '<url>'], flags: [] },
  check: { operands: ['<module>'], flags: ['strict'] },
  openapi: { operands: ['<module>'], flags: ['title', 'api-version', 'server'] },
  new: { operands: ['<folder>'], flags: ['package'] },
  generate: { flags: ['replace-placeholder'] },
  migrate: { operands: ['<folder>'], flags: ['out', 'package'] },
}

const FLAGS = {
  json: { type: 'boolean' },
  strict: { type: 'boolean' },
  title: { type: 'string' },
  'api-version': { type: 'string' },
  server: { type: 'string', multiple: true },
  out: { type: 'string' },
  package: { type: 'string' },
  'replace-placeholder': { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const

/** Reads a command line, or throws a `UsageError`. */
export function invocationOf(args: readonly string[]): Inspection | Writing | 'help' | 'version' {
  const { values: flags, positionals } = parse([...args])
  const [name, ...operands] = positionals
  if (flags.help || name === 'help') return 'help'
  if (flags.version) return 'version'
  if (name === undefined) throw new UsageError(`A command is needed.\n\n${HELP}`)
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new UsageError(`There is no command ${quote(name)}. ${suggestion(name, Object.keys(COMMANDS))}`)
  }
  const command = name as keyof typeof COMMANDS
  const expected: { operands?: string[]; flags: string[] } = COMMANDS[command]
  if (expected.operands && operands.length !== expected.operands.length) {
    throw new UsageError(`Write it as: koa-multiaction ${command} ${expected.operands.join(' ')}`)
  }
  const stray = Object.keys(flags).find((flag) => flag !== 'json' && !expected.flags.includes(flag))
  if (stray) throw new UsageError(`${command} has no option --${stray}.`)
  if (command === 'migrate' && !flags.out)
    throw new UsageError('Write it as: koa-multiaction migrate <folder> --out <folder>')
  if (command === 'new' || command === 'generate' || command === 'migrate') return { command, operands, flags }
  const [module, ...rest] = operands as [string, ...string[]]
  return { command, module, operands: command === 'explain' ? requestOf(rest) : rest, flags }
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  const { tokens } = parseArgs({ args, options: FLAGS, strict: false, tokens: true })
  for (const token of tokens) {
    if (token.kind !== 'option' || Object.hasOwn(FLAGS, token.name)) continue
    const known = Object.keys(FLAGS).map((flag) => `--${flag}`)
    throw new UsageError(`There is no option ${quote(token.rawName)}. ${suggestion(token.rawName, known)}`)
  }
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true })
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause })
  }
}

function requestOf([given = '', url = '']: readonly string[]): string[] {
  const method = given.toUpperCase()
  if (!METHODS.includes(method) || method === 'CONNECT') {
    throw new UsageError(`${quote(given)} is not an HTTP method that reaches Koa. Write it like: GET /contacts/7`)
  }
  if (!/^(?:\/|https?:\/\/[^/?#])/i.test(url)) {
    throw new UsageError(`${quote(url)} must start with a slash, or be a whole URL.`)
  }
  return [method, url]
}
