import type { DispatcherConfig } from '../../../dispatch/config.js'
import { warning, type Finding } from './findings.js'

/** The methods that have the name of a Spring hook and are never called. */
export function checkHooks({ mappings }: DispatcherConfig): Finding[] {
  return mappings.firstOfEach.flatMap(({ mapped: { definition }, place }) =>
    definition.warnings.map((message) => warning('unusedHook', place, message)),
  )
}
