import { fieldNamed, type DefinedFields } from '../commands/field-definition.js'
import type { JsonSchema } from '../commands/json-schema.js'
import { planOf } from '../commands/plan.js'
import type { RouteEntry } from '../dispatch/routing/route-table.js'
import type { Input } from './input.js'
import type { CommandSchemas, Parameter } from './schemas.js'

/** A variable of a path: the name that OpenAPI has for it, which may be that of a similar path, and its own. */
export interface PathVariable {
  readonly alias: string
  readonly name: string
  readonly regex: RegExp | undefined
}

/** The parameters of one operation. Its `entries` differ in the parameter that chooses them, and `inputs` are theirs. */
export function parametersOf(
  entries: readonly RouteEntry[],
  inputs: readonly Input[],
  variables: readonly PathVariable[],
  schemas: CommandSchemas,
): object[] {
  const commands = entries.flatMap(({ action }) => action.command ?? [])
  const inPath = variables.map(({ alias, name, regex }) => {
    const declared = fieldNamed(entries[0]!.mapping.resource?.variables as DefinedFields | undefined, name)
    const field =
      declared ??
      commands.map((command) => planOf(command).root.child(name)?.field).find((one) => one?.scalar && !one.listLabel)
    const { default: _, ...own }: JsonSchema = field ? schemas.text(field) : { type: 'string' }
    const pattern = regex?.source.replace(/\\u\{([\da-f]{2})\}/g, '\\x$1')
    return { name: alias, in: 'path', required: true, schema: { ...own, ...(pattern && { pattern }) } }
  })
  const fields = inputs.flatMap(({ query }) => query)
  const isAlwaysNeeded = (name: string): boolean =>
    inputs.every(({ query }) => query.some((one) => one.name === name && one.required))
  const named = byName([
    ...choosersOf(entries),
    ...fields.map((one) => ({ ...one, required: isAlwaysNeeded(one.name) })),
  ])
  const inQuery = [...named].map(([name, same]) => ({
    name,
    in: 'query',
    description: same[0]!.description,
    required: same[0]!.required,
    schema: anyOf(same.map(({ schema }) => schema)),
    ...(same[0]!.isMap && { style: 'deepObject', explode: true }),
  }))
  return [...inPath, ...inQuery]
}

/** The body of one operation, if any of its actions takes one. */
export function requestBodyOf(inputs: readonly Input[]): object | undefined {
  const types = new Set(inputs.flatMap(({ content }) => Object.keys(content)))
  if (types.size === 0) return undefined
  const content = [...types].map((type) => {
    const bodies = inputs.flatMap((input) => input.content[type] ?? [])
    const encoding = Object.assign({}, ...bodies.map((body) => body.encoding)) as object
    const schema = anyOf(bodies.map((body) => body.schema))
    return [type, { schema, ...(Object.keys(encoding).length > 0 && { encoding }) }] as const
  })
  return { required: inputs.every(({ needsBody }) => needsBody), content: Object.fromEntries(content) }
}

/** The parameters that name an action. A button has no value to speak of. */
function choosersOf(entries: readonly RouteEntry[]): Parameter[] {
  const queries = entries.flatMap(({ route: { query } }) => (query ? [query] : []))
  return [...new Set(queries.map(([name]) => name))].map((name) => {
    const values = queries.flatMap(([other, value]) => (other === name ? value : []))
    const schema = values.includes('')
      ? { type: 'string', description: 'If sent, with any value, it chooses the action.' }
      : { type: 'string', description: 'Chooses the action.', enum: values }
    return { name, schema, required: values.length === entries.length }
  })
}

function byName(parameters: readonly Parameter[]): Map<string, Parameter[]> {
  const groups = new Map<string, Parameter[]>()
  for (const one of parameters) groups.set(one.name, [...(groups.get(one.name) ?? []), one])
  return groups
}

/** A schema that allows any of these. */
export function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()]
  return distinct.length === 1 ? distinct[0]! : { anyOf: distinct }
}
