import { DataBinder } from '../../binding/data-binder.js'
import type { BinderConfig } from '../../binding/submission.js'
import { Command, type CommandType, type Field } from '../../commands/command.js'
import { FieldDefinition } from '../../commands/field-definition.js'
import { NotFoundError } from '../../errors.js'
import type { RequestLocation } from './location.js'
import type { RequestParameters } from './parameters.js'

type AnyField = Field<unknown, boolean>

/** The part of a request that single values are read from. */
interface ValueSource {
  readonly pathVariables: Readonly<Record<string, string>>
  readonly location: RequestLocation
  readonly parameters: RequestParameters
  readonly binderConfig: BinderConfig
}

/** A value is read by a command that has it as its only field. These are kept for each field, by the value's name. */
const commands = new WeakMap<AnyField, Map<string, CommandType>>()
const MOST_NAMES = 100

/** A path variable, or else a parameter, as a value of `field`. A bad variable is a 404, and a bad parameter a 422. */
export function readValue(request: ValueSource, name: string, field: AnyField): unknown {
  const known = request.location.checked?.find((one) => one.name === name && one.field === field)
  if (known) return known.value
  const isVariable = Object.hasOwn(request.pathVariables, name)
  const texts = isVariable ? [request.pathVariables[name]!] : request.parameters.getAll(name)
  const plain = plainValue(request, field, texts)
  if (plain) return plain.value
  const binder = bindValue(request, name, field, texts)
  binder.validateNow()
  if (isVariable) checkVariable(binder, texts[0]!)
  return Object.values(binder.result.valid())[0]
}

/** Throws a 404 unless each path variable is a value of its field. Unlike `readValue`, this waits for async fields. */
export async function checkVariables(request: ValueSource, fields: Readonly<Record<string, AnyField>>): Promise<void> {
  for (const [name, text] of Object.entries(request.pathVariables)) {
    if (!Object.hasOwn(fields, name) || plainValue(request, fields[name]!, [text])) continue
    const binder = bindValue(request, name, fields[name]!, [text])
    await binder.validate()
    checkVariable(binder, text)
    ;(request.location.checked ??= []).push({ name, field: fields[name]!, value: Object.values(binder.target)[0] })
  }
}

/**
 * The usual case, without a binder: nothing was sent and nothing is needed, or one valid word in the built-in notation.
 * A field that is written inside an action is new in every request, and a command for it would cost more than the request.
 */
function plainValue(
  { binderConfig }: ValueSource,
  field: AnyField,
  texts: readonly string[],
): { value: unknown } | undefined {
  if (!(field instanceof FieldDefinition) || field.checks.length > 0) return undefined
  const { editors, context } = binderConfig
  const { scalar, converter, violation, createDefault, isOptional } = field
  if (!scalar?.plain || converter || editors.forType(field)) return undefined
  const [text] = texts
  if (text === undefined ? !createDefault && !isOptional : texts.length > 1 || !/^[\w-]+$/.test(text)) return undefined
  const value = text === undefined ? createDefault?.() : scalar.plain.read(text, context)
  if (text === undefined && value === undefined) return { value }
  const isValid = scalar.fits(value) && !violation?.(value as never, context)
  return isValid && (text === undefined || scalar.plain.print(value, context) === text) ? { value } : undefined
}

function bindValue(request: ValueSource, name: string, field: AnyField, texts: readonly string[]): DataBinder {
  // A parameter such as `page.size` is one name here, and not a path.
  const key = name.replace(/^!|[.[\]]/g, '_')
  const binder = new DataBinder(new (commandFor(key, field))())
  binder.configure(request.binderConfig)
  binder.bind(new URLSearchParams(texts.map((text): [string, string] => [key, text])))
  return binder
}

function commandFor(name: string, field: AnyField): CommandType {
  let byName = commands.get(field)
  const known = byName?.get(name)
  if (known) return known
  const type = Command({ [name]: field })
  if (!byName) commands.set(field, (byName = new Map()))
  if (byName.size < MOST_NAMES) byName.set(name, type)
  return type
}

/** A record has one URL, so `007`, `+7` and `0x7` do not name the record 7. */
function checkVariable({ result, target }: DataBinder, text: string): void {
  const value: unknown = Object.values(target)[0]
  const isInteger = result.root.properties[0]!.field.kind === 'integer' || typeof value === 'bigint'
  if (result.hasErrors || value == null || (isInteger && String(value as number) !== text)) throw new NotFoundError()
}
