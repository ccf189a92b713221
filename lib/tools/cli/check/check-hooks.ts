import { unusedHookWarnings } from '../../../controllers/spring/unused-hooks.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { warning, type Finding } from './findings.js'

/** The methods that have the name of a Spring hook and are never called. */
export function checkHooks({ mappings }: DispatcherConfig): Finding[] {
  return mappings.firstOfEach.flatMap(({ mapped: { controller, definition }, place }) =>
    unusedHookWarnings(controller, definition).map((message) => warning('unusedHook', place, message)),
  )
}
