import { createRequire } from 'node:module'
import { inspect } from 'node:util'
import { HELP, invocationOf, type Inspection } from './arguments.js'
import { error, verdictOn } from './check/findings.js'
import { load } from './load.js'
import { UsageError, type Outcome } from './outcome.js'
import { writeProject } from './write-project.js'

/** What to print, and the exit code. */
export interface Ending {
  readonly code: 0 | 1 | 2
  readonly stdout?: string
  readonly stderr?: string
}

/** One command line, top to bottom. `print` shows the progress of a command that writes files. */
export async function run(args: readonly string[], print: (text: string) => void): Promise<Ending> {
  try {
    const invocation = invocationOf(args)
    if (invocation === 'help') return { code: 0, stdout: `${HELP}\n` }
    if (invocation === 'version') return { code: 0, stdout: `${version()}\n` }
    if (!('module' in invocation)) {
      const written = await writeProject(invocation, (line) => invocation.flags.json || print(`${line}\n`))
      return { code: 0, stdout: invocation.flags.json ? json(written) : undefined }
    }
    const { isGood, data, text, notes } = await loadAndPerform(invocation)
    return {
      code: isGood ? 0 : 1,
      stdout: invocation.flags.json ? json(data) : `${text}\n`,
      stderr: notes && `${notes}\n`,
    }
  } catch (thrown) {
    const isPlain = thrown instanceof UsageError || isConfigurationError(thrown)
    const message = thrown instanceof Error ? thrown.message : inspect(thrown)
    const stdout = args.includes('--json') ? json({ error: message }) : undefined
    return { code: 2, stdout, stderr: `koa-multiaction: ${isPlain ? message : inspect(thrown)}\n` }
  }
}

async function loadAndPerform(invocation: Inspection): Promise<Outcome> {
  try {
    const { dispatcher, commands } = await load(invocation.module)
    return await commands.perform(dispatcher, invocation)
  } catch (thrown) {
    // A mistake that stops the start is just what `check` is asked to find.
    if (invocation.command !== 'check' || !isConfigurationError(thrown)) throw thrown
    return verdictOn([error('configuration', undefined, thrown.message)], false)
  }
}

/** By name, since it may come from another copy of the library. */
function isConfigurationError(thrown: unknown): thrown is Error {
  return thrown instanceof Error && thrown.name === 'ConfigurationError'
}

function version(): string {
  return (createRequire(import.meta.url)('koa-multiaction/package.json') as { version: string }).version
}

function json(data: unknown): string {
  return `${JSON.stringify(data, null, 2)}\n`
}
