import { Dispatcher } from '../../dispatcher.js'
import type { Inspection } from './arguments.js'
import { check } from './check/check.js'
import { explain } from './explain.js'
import type { Outcome } from './outcome.js'
import { routes } from './routes.js'

/** Whether a value is a dispatcher of this copy of the library. */
export function isDispatcher(value: unknown): boolean {
  return value instanceof Dispatcher
}

/** Runs a command on a value that `isDispatcher` has passed. */
export async function perform(
  value: unknown,
  { command, operands, flags }: Omit<Inspection, 'module'>,
): Promise<Outcome> {
  const dispatcher = value as Dispatcher
  const { config } = dispatcher
  switch (command) {
    case 'routes':
      return routes(config)
    case 'explain':
      return explain(config, operands[0]!, operands[1]!)
    case 'check':
      return check(config, flags.strict ?? false)
    case 'openapi': {
      const data = dispatcher.openapi({ title: flags.title, version: flags['api-version'], servers: flags.server })
      const notes = data['x-omissions'].map(({ subject, reason }) => `not expressed: ${subject}: ${reason}`).join('\n')
      return { isGood: true, data, text: JSON.stringify(data, null, 2), notes }
    }
  }
}
