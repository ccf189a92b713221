import type { BindingResult } from '../../binding/binding-result.js'
import { DataBinder } from '../../binding/data-binder.js'
import type { TextContext } from '../../text/locale.js'
import { isFile, isRequired, isSecret, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import type { InputConstraints } from '../../commands/scalar.js'
import { parseIsoDate } from '../../text/dates/iso-date.js'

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
  const hasEditor = !field.scalar?.isText && !field.scalar?.isCheckbox && conversion.editorAt(path) !== undefined
  const wanted = asked ?? (hasEditor && !isSecret(field) ? 'text' : typeOf(field, value))
  const needsText =
    CONVERTING_TYPES.includes(wanted) && value !== '' && (result.unbound.has(path.name) || !holds(wanted, value, field))
  const type = needsText ? 'text' : wanted
  const all = {
    type,
    required: mustBeFilled(result, path) || undefined,
    ...limitsOf(field, type, value, conversion.config.context),
  }
  return Object.fromEntries(Object.entries(all).filter(([, limit]) => limit !== undefined)) as never
}

/** A browser must not insist on a field inside an optional object, since all of that may be left blank. */
export function mustBeFilled(result: BindingResult, path: FieldPath): boolean {
  const { owner, target } = result
  const { field } = path
  // A file from this request is gone by the next, but one that the command had before stays.
  const keepsFile = isFile(field) && path.valueIn(target) != null && !owner.sentAt(path)
  if (field.scalar?.isCheckbox || keepsFile) return false
  if (owner instanceof DataBinder && owner.requiredFields.includes(path.name)) return true
  return isRequired(field) && path.steps.every((step) => !(step.field.command && step.field.isOptional))
}

function typeOf(field: FieldDefinition, value: string): string {
  if (isSecret(field)) return 'password'
  if (isFile(field)) return 'file'
  return field.scalar?.input?.type(value) ?? 'text'
}

/** Without `min`, a browser counts steps from the value, so one between two steps could never be corrected. */
function holds(type: string, value: string, field: FieldDefinition): boolean {
  if (type === 'number' || type === 'range') {
    return HTML_NUMBER.test(value) && Number.isFinite(Number(value)) && (field.scalar?.input?.isOnStep?.(value) ?? true)
  }
  const hasShape = HTML_DAY.test(value) || (type !== 'date' && HTML_DAY_AND_TIME.test(value))
  return hasShape && !value.startsWith('0000') && parseIsoDate(value, 'UTC') !== undefined
}

function limitsOf(
  field: FieldDefinition,
  type: string,
  value: string,
  context: TextContext,
): Partial<InputConstraints> {
  if (type !== 'file') return field.scalar?.input?.limits?.(type, value, context) ?? {}
  return { accept: (field.item ?? field).constraints.accept?.join(','), multiple: field.item && true }
}
