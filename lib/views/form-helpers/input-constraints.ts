import type { BindingResult } from '../../binding/binding-result.js'
import { DataBinder } from '../../binding/data-binder.js'
import { dateLimit, type Constraints } from '../../commands/constraints.js'
import { isFile, isRequired, isSecret, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { plainDecimal, scaleOf } from '../../text/numbers/decimal.js'
import { parseIsoDate, printIsoDate } from '../../text/dates/iso-date.js'
import { htmlPattern } from './html-pattern.js'

/** The attributes of an `<input>` that follow from a field's declaration. */
export interface InputConstraints {
  type: string
  required?: boolean
  minlength?: number
  maxlength?: number
  pattern?: string
  min?: number | string
  max?: number | string
  step?: number | string
  inputmode?: string
  accept?: string
  multiple?: boolean
}

const FORMAT_TYPES: Partial<Record<string, string>> = { email: 'email', uri: 'url', url: 'url', date: 'date' }
const HTML_NUMBER = /^-?(?:\d+|\d*\.\d+)(?:e[+-]?\d+)?$/i
const HTML_DAY = /^\d{4}-\d\d-\d\d$/
const HTML_DAY_AND_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?$/
const CONVERTING_TYPES = ['number', 'range', 'date', 'datetime-local']

/**
 * The type and constraints for the input at `path`. A browser empties a number or date input whose value it cannot
 * read, so a rejected text, and any in an editor's own notation, gets a text input.
 */
export function inputConstraints(
  result: BindingResult,
  path: FieldPath,
  value: string,
  asked?: string,
): InputConstraints {
  const { conversion } = result.owner
  const { field } = path
  const hasEditor = field.kind !== 'string' && field.kind !== 'boolean' && conversion.editorAt(path) !== undefined
  const wanted = asked ?? (hasEditor && !isSecret(field) ? 'text' : typeOf(field, value))
  const needsText =
    CONVERTING_TYPES.includes(wanted) && value !== '' && (result.unbound.has(path.name) || !holds(wanted, value, field))
  const type = needsText ? 'text' : wanted
  const zone = field.timeZone ?? conversion.config.context.timeZone
  const all = { type, required: mustBeFilled(result, path) || undefined, ...limitsOf(field, type, value, zone) }
  return Object.fromEntries(Object.entries(all).filter(([, limit]) => limit !== undefined)) as never
}

/** A browser must not insist on a field inside an optional object, since all of that may be left blank. */
export function mustBeFilled(result: BindingResult, path: FieldPath): boolean {
  const { owner, target } = result
  const { field } = path
  // A file from this request is gone by the next, but one that the command had before stays.
  const keepsFile = isFile(field) && path.valueIn(target) != null && !owner.sentAt(path)
  if (field.kind === 'boolean' || keepsFile) return false
  if (owner instanceof DataBinder && owner.requiredFields.includes(path.name)) return true
  return isRequired(field) && path.steps.every((step) => !(step.field.command && step.field.isOptional))
}

function typeOf(field: FieldDefinition, value: string): string {
  if (isSecret(field)) return 'password'
  if (isFile(field)) return 'file'
  if (field.kind === 'string') return FORMAT_TYPES[field.constraints.format ?? ''] ?? 'text'
  if (field.kind === 'date') return HTML_DAY_AND_TIME.test(value) ? 'datetime-local' : 'date'
  if (field.kind === 'boolean') return 'checkbox'
  if (field.kind === 'url') return 'url'
  return isNumeric(field) ? 'number' : 'text'
}

/** Without `min`, a browser counts steps from the value, so one between two steps could never be corrected. */
function holds(type: string, value: string, field: FieldDefinition): boolean {
  if (type === 'number' || type === 'range') {
    return HTML_NUMBER.test(value) && Number.isFinite(Number(value)) && isOnStep(value, field)
  }
  const hasShape = HTML_DAY.test(value) || (type !== 'date' && HTML_DAY_AND_TIME.test(value))
  return hasShape && !value.startsWith('0000') && parseIsoDate(value, 'UTC') !== undefined
}

function limitsOf(field: FieldDefinition, type: string, value: string, zone: string): Partial<InputConstraints> {
  if (type === 'file')
    return { accept: (field.item ?? field).constraints.accept?.join(','), multiple: field.item && true }
  if (field.kind === 'string') {
    const { minLength, maxLength, pattern } = field.constraints
    return { minlength: minLength, maxlength: maxLength, pattern: pattern ? htmlPattern(pattern) : undefined }
  }
  if (isNumeric(field)) return numberLimits(field, type)
  return type === 'date' || type === 'datetime-local' ? dateLimits(field.constraints, type, value, zone) : {}
}

function numberLimits(field: FieldDefinition, type: string): Partial<InputConstraints> {
  const { minimum: min, maximum: max } = field.constraints as Record<string, number | string | undefined>
  const places = placesOf(field)
  if (type !== 'number' && type !== 'range') {
    // The numeric keyboards of phones have no minus sign.
    const inputmode = places === 0 ? 'numeric' : 'decimal'
    return Number(min) >= 0 ? { inputmode } : {}
  }
  // Steps are counted from `min`.
  if (places === undefined || !isOnStep(String(min ?? 0), field)) return { min, max, step: 'any' }
  return { min, max, step: places === 0 ? 1 : `0.${'1'.padStart(places, '0')}` }
}

function dateLimits(limits: Constraints, type: string, value: string, zone: string): Partial<InputConstraints> {
  const [min, max] = [limits.minimum, limits.maximum].map((limit) => {
    const date = dateLimit(limit, zone)
    return date && `${printIsoDate(date, zone)}T00:00`.slice(0, type === 'date' ? 10 : 16)
  })
  const hasSeconds = value.length > 16
  return { min, max, step: hasSeconds ? 'any' : undefined }
}

function isOnStep(number: string, field: FieldDefinition): boolean {
  return scaleOf(plainDecimal(number) ?? '0') <= (placesOf(field) ?? Infinity)
}

function placesOf({ kind, constraints }: FieldDefinition): number | undefined {
  return kind === 'integer' || kind === 'bigint' ? 0 : constraints.scale
}

function isNumeric({ kind }: FieldDefinition): boolean {
  return kind === 'integer' || kind === 'number' || kind === 'decimal' || kind === 'bigint'
}
