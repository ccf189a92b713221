import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { ErrorObject } from 'ajv'
import type { CommandType } from '../commands/command.js'
import type { CheckContext } from '../commands/context.js'
import { createAjv } from '../commands/constraints.js'
import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { commandData, put } from '../commands/values/plain-data.js'
import { planOf } from '../commands/plan.js'
import { isBlank } from '../commands/typed-text.js'
import { ConfigurationError } from '../errors.js'
import libraries from '../libraries.cjs'
import type { BindingResult } from './binding-result.js'
import { withOwnKeywords } from './validation/schema-keywords.js'

/** Rules beyond the fields' own. It runs even if binding left errors, when a required field may still be missing. */
export interface Validator<T extends object = object> {
  supports(type: CommandType): boolean
  validate(target: T, result: BindingResult<T>, context?: CheckContext): void | Promise<void>
}

/** A JSON Schema, as ajv takes it: draft 7, or 2019-09 or 2020-12 if its `$schema` says so. */
export type JsonSchema = { readonly [keyword: string]: unknown }

/**
 * A validator for `type` and its subclasses. A function sees the converted command, and a Standard Schema (zod,
 * valibot) a copy without the fields that are blank. A JSON Schema sees that copy as JSON, with dates as ISO 8601 text.
 */
export function validator<T extends object>(
  type: CommandType<T>,
  rules: ((target: T, result: BindingResult<T>, context: CheckContext) => unknown) | StandardSchemaV1 | JsonSchema,
): Validator<T> {
  planOf(type)
  if (Object(rules) !== rules) {
    throw new ConfigurationError('validator() needs a function, a JSON Schema or a Standard Schema after the class.')
  }
  const supports = (other: CommandType): boolean => other === type || other.prototype instanceof type
  if ('~standard' in rules) return { supports, validate: standardRules(rules as StandardSchemaV1) }
  return { supports, validate: typeof rules === 'function' ? (rules as Validator<T>['validate']) : schemaRules(rules) }
}

/** Stops the start if something other than a validator was listed as one. */
export function checkValidators(owner: string, validators: readonly Validator[]): void {
  if (validators.every((one) => typeof one?.supports === 'function' && typeof one.validate === 'function')) return
  throw new ConfigurationError(
    `${owner}: each of validators needs supports() and validate(). Use validator(Type, rules).`,
  )
}

function standardRules(schema: StandardSchemaV1): Validator['validate'] {
  return async (target, result) => {
    const { issues = [] } = await schema['~standard'].validate(withoutBlanks(result.root, target))
    const report = reporter(result)
    for (const issue of issues) {
      const keys = (issue.path ?? []).map((part) => (typeof part === 'object' ? part.key : part))
      const { code, type } = issue as { code?: unknown; type?: unknown }
      const name = code ?? type
      report(keys.map(String), typeof name === 'string' ? name : 'invalid', { message: issue.message })
    }
  }
}

function schemaRules(schema: JsonSchema): Validator['validate'] {
  const validate = compile(schema)
  return (target, result) => {
    const { editors, context } = result.owner.conversion.config
    const data = commandData(target, { editors, context, withSecrets: true })
    if (validate(withoutBlanks(result.root, data))) return
    const report = reporter(result)
    for (const { instancePath, keyword, params } of withoutAlternatives(validate.errors as ErrorObject[])) {
      if (keyword === 'if') continue
      const keys = instancePath
        .split('/')
        .slice(1)
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
      const { missingProperty, limit } = params as { missingProperty?: string; limit?: unknown }
      if (missingProperty !== undefined) report([...keys, missingProperty], 'required', { isBuiltIn: true })
      else report(keys, keyword, { isBuiltIn: true, args: limit === undefined ? [] : [limit] })
    }
  }
}

/** A failed `anyOf` or `oneOf` is one error. ajv lists what each alternative lacks too, though any one would do. */
function withoutAlternatives(errors: readonly ErrorObject[]): ErrorObject[] {
  const kept: ErrorObject[] = []
  for (const error of errors) {
    const isChoice = error.keyword === 'anyOf' || error.keyword === 'oneOf'
    while (isChoice && kept.length > 0 && isAlternative(kept.at(-1)!, error)) kept.pop()
    kept.push(error)
  }
  return kept
}

/** An alternative's errors come right before that of the choice. One behind a `$ref` has its definition's path. */
function isAlternative(error: ErrorObject, choice: ErrorObject): boolean {
  if (!`${error.instancePath}/`.startsWith(`${choice.instancePath}/`)) return false
  const definition = /^#\/(?:\$defs|definitions)\/[^/]+\//.exec(error.schemaPath)?.[0]
  if (definition && !choice.schemaPath.startsWith(definition)) return true
  return error.schemaPath.startsWith(`${choice.schemaPath}/`)
}

/** The keywords of OpenAPI's dialect that only describe. ajv would refuse them as unknown. */
function annotationsIn(schema: JsonSchema): string[] {
  const extensions = [...JSON.stringify(schema).matchAll(/"(x-[\w$:-]+)":/g)].map(([, name]) => name!)
  return [...new Set(['example', 'xml', 'externalDocs', 'discriminator', ...extensions])]
}

function compile(schema: JsonSchema): ReturnType<ReturnType<typeof createAjv>['compile']> {
  if (schema.$async) throw new ConfigurationError('validator(): a JSON Schema cannot be $async. Use an async function.')
  const draft = String(schema.$schema)
  const Dialect = draft.includes('2020-12')
    ? libraries.ajv2020()
    : draft.includes('2019-09')
      ? libraries.ajv2019()
      : undefined
  try {
    return withOwnKeywords(createAjv({ allErrors: true }, Dialect))
      .addVocabulary(annotationsIn(schema))
      .compile(schema)
  } catch (cause) {
    throw new ConfigurationError(`validator(): the JSON Schema is not valid: ${(cause as Error).message}`, { cause })
  }
}

/** Files a schema's complaint under the nearest declared place, unless that place has an error already. */
function reporter(
  result: BindingResult,
): (
  keys: readonly string[],
  code: string,
  details: { isBuiltIn?: boolean; args?: unknown[]; message?: string },
) => void {
  const rejected = result.rejectedPlaces()
  return (keys, code, details) => {
    let path: FieldPath = result.root
    for (const key of keys) {
      path = path.field.union ? path.narrowed(path.valueIn(result.target)) : path
      const child = isSequence(path.field) ? /^\d+$/.test(key) && path.child(Number(key)) : path.child(key)
      if (!child) break
      path = child
    }
    if (path.steps.some(({ name }) => rejected?.has(name))) return
    const rejectedValue = result.valueToReject(path)
    // A schema library may quote the value in its message.
    const message = path.field.secret && quotes(details.message, rejectedValue) ? undefined : details.message
    if (path.steps.length === 0) result.add({ code, message })
    else result.add({ ...details, code, path, message, rejectedValue })
  }
}

function quotes(message: string | undefined, value: unknown): boolean {
  return typeof value === 'string' && value !== '' && message?.includes(`"${value}"`) === true
}

/** A copy of a command, or of its data, without the fields that are blank: to a schema, as to us, they are missing. */
function withoutBlanks(path: FieldPath | undefined, value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (typeof value !== 'object' || value === null || !path || path.field.scalar) return value
  const copyAt = (key: string | number, entry: unknown): unknown =>
    withoutBlanks(path.narrowed(value).child(key), entry, copies)
  if (Array.isArray(value)) return value.map((element, index) => copyAt(index, element))
  if (value instanceof Set) return new Set([...value].map((element, index) => copyAt(index, element)))
  if (value instanceof Map) return new Map([...value].map(([key, entry]) => [key, copyAt(String(key), entry)]))
  if (copies.has(value)) return copies.get(value)
  const copy = Object.create(Object.getPrototypeOf(value)) as Record<string, unknown>
  copies.set(value, copy)
  for (const [key, entry] of Object.entries(value)) {
    if (!isBlank(entry)) put(copy, key, copyAt(key, entry))
  }
  return copy
}
