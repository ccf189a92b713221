import type { Field } from '../../commands/command.js'
import { FieldDefinition } from '../../commands/field-definition.js'
import { ConfigurationError } from '../../errors.js'
import { segmentsOf } from '../../text/ant/ant-syntax.js'
import { checkOptions, quote, suggestion } from '../../text/wording.js'

/** Options of `dispatcher.resource()`. */
export interface ResourceOptions {
  /** A field for each path variable that has a type. A value that its field refuses is a 404. */
  variables?: Readonly<Record<string, Field<unknown, boolean>>>
}

/** Throws a `ConfigurationError` unless the options suit a resource that has these patterns. */
export function checkResourceOptions(owner: string, options: ResourceOptions, patterns: readonly string[]): void {
  checkOptions('resource()', options, ['variables'])
  const tokens = patterns.flatMap((pattern) => segmentsOf(pattern).flat())
  const names = new Set(tokens.flatMap((token) => (token.kind === 'variable' ? token.name : [])))
  for (const [name, field] of Object.entries(options.variables ?? {})) {
    if (!(field instanceof FieldDefinition) || !field.scalar) {
      throw new ConfigurationError(
        `${owner}: variables.${name} must be a field for one value, such as field.integer().`,
      )
    }
    // A resource may get its first action on one record later, so `id` is always allowed.
    if (name !== 'id' && !names.has(name)) {
      const advice = suggestion(name, names)
      throw new ConfigurationError(`${owner}: variables names ${quote(name)}, which is in none of its URLs. ${advice}`)
    }
  }
}
