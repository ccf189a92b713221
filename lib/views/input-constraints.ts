import type { BindingResult } from '../binding/binding-result.js'
import { DataBinder } from '../binding/data-binder.js'
import { dateLimit, type Constraints } from '../commands/constraints.js'
import { isRequired, isSecret, type FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { parseIsoDate, printIsoDate } from '../text/iso-date.js'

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

/**
 * The type and constraints for the input at `path`. A browser empties a number or date input whose value it cannot
 * read, so such a value, and any in an editor's own notation, gets a text input.
 */
export function inputConstraints(
  result: BindingResult,
  path: FieldPath,
  value: string,
  asked?: string,
): InputConstraints {
  const { conversion } = result.owner
  const { field } = path
  const hasEditor = field.kind !== 'string' && conversion.editorAt(path) !== undefined
  const wanted = asked ?? (hasEditor && field.kind !== 'boolean' ? 'text' : typeOf(field, value))
  const type = canHold(wanted, value) ? wanted : 'text'
  const constraints: InputConstraints = { type }
  if (mustBeFilled(result, path)) constraints.required = true
  const zone = field.timeZone ?? conversion.surroundings.context.timeZone
  const own = Object.entries(limitsOf(field, type, value, zone)).filter(([, limit]) => limit !== undefined)
  return Object.assign(constraints, Object.fromEntries(own))
}

/** A browser must not insist on a field inside an optional object, since all of that may be left blank. */
export function mustBeFilled({ owner, target }: BindingResult, path: FieldPath): boolean {
  const { field } = path
  if (field.kind === 'boolean' || ((field.item ?? field).kind === 'file' && path.valueIn(target) != null)) return false
  if (owner instanceof DataBinder && owner.requiredFields.includes(path.name)) return true
  return isRequired(field) && path.steps.every((step) => !(step.field.command && step.field.isOptional))
}

function typeOf(field: FieldDefinition, value: string): string {
  if (isSecret(field)) return 'password'
  if ((field.item ?? field).kind === 'file') return 'file'
  if (field.kind === 'string') return FORMAT_TYPES[field.constraints.format ?? ''] ?? 'text'
  if (field.kind === 'date') return HTML_DAY_AND_TIME.test(value) ? 'datetime-local' : 'date'
  if (field.kind === 'boolean') return 'checkbox'
  return isNumeric(field) ? 'number' : field.kind === 'url' ? 'url' : 'text'
}

function canHold(type: string, value: string): boolean {
  if (value === '') return true
  if (type === 'number' || type === 'range') return HTML_NUMBER.test(value) && Number.isFinite(Number(value))
  if (type !== 'date' && type !== 'datetime-local') return true
  const hasShape = HTML_DAY.test(value) || (type !== 'date' && HTML_DAY_AND_TIME.test(value))
  return hasShape && !value.startsWith('0000') && parseIsoDate(value, 'UTC') !== undefined
}

function limitsOf(field: FieldDefinition, type: string, value: string, zone: string): Partial<InputConstraints> {
  const { minLength, maxLength, pattern, minimum, maximum, scale } = field.constraints
  const isWhole = field.kind === 'integer' || field.kind === 'bigint'
  if (type === 'file')
    return { accept: (field.item ?? field).constraints.accept?.join(','), multiple: field.item && true }
  if (field.kind === 'string')
    return { minlength: minLength, maxlength: maxLength, pattern: pattern && htmlPattern(pattern) }
  if (isNumeric(field) && (type === 'number' || type === 'range')) {
    const step = isWhole || scale === 0 ? 1 : scale === undefined ? 'any' : `0.${'1'.padStart(scale, '0')}`
    return { min: minimum as number | string | undefined, max: maximum as number | string | undefined, step }
  }
  // The numeric keyboards of phones have no minus sign.
  if (isNumeric(field)) return Number(minimum) >= 0 ? { inputmode: isWhole ? 'numeric' : 'decimal' } : {}
  if (type !== 'date' && type !== 'datetime-local') return {}
  const print = (limit: Constraints['minimum']): string | undefined => {
    const date = dateLimit(limit, zone)
    return date && `${printIsoDate(date, zone)}T00:00`.slice(0, type === 'date' ? 10 : 16)
  }
  return { min: print(minimum), max: print(maximum), step: value.length > 16 ? 'any' : undefined }
}

function isNumeric({ kind }: FieldDefinition): boolean {
  return kind === 'integer' || kind === 'number' || kind === 'decimal' || kind === 'bigint'
}

/** Browsers compile `pattern` with the flag `v`, under which more characters in a class need a backslash. */
function htmlPattern(pattern: string): string {
  return pattern.replace(/\\.|\[(?:\\.|[^\]\\])*\]/gsu, (part) => {
    if (part.startsWith('\\')) return part
    const start = part.startsWith('[^') ? 2 : 1
    const member = String.raw`\\[pPu]\{[^}]*\}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\.|.`
    const escape = (one: string): string => (/^(?:[()[{}/|-]|&)$/.test(one) ? `\\${one}` : one)
    const members = part
      .slice(start, -1)
      .replace(new RegExp(`(${member})(?:-(${member}))?`, 'gsu'), (_, from: string, to: string | undefined) =>
        to === undefined ? escape(from) : `${escape(from)}-${escape(to)}`,
      )
    return `${part.slice(0, start)}${members}]`
  })
}
