import { faultyLists, sourceFiles } from '../../commands/csv-rows.js'
import { isFile, isRequired, isSecret, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { ISO_DAY, ISO_MONTH, ISO_TIME, ISO_WEEK } from '../../commands/kinds/iso-calendar.js'
import { isAmong } from '../../commands/property-name.js'
import { storedFileAt } from '../../commands/values/record-parts.js'
import type { Input, InputConstraints } from '../../commands/scalar.js'
import { isBlank } from '../../commands/typed-text.js'
import { isUpload, type Upload } from '../../commands/upload.js'
import { parseIsoDate } from '../../text/dates/iso-date.js'
import { withAttributes } from '../html.js'
import type { FormField } from './form-field.js'

/** A type of input that a browser empties, or fills in itself, if it cannot read the value. */
interface StrictType {
  holds(text: string): boolean
  /** Texts that such an input may send. A field has to read one of them. */
  readonly samples: readonly string[]
}

/** An input, as it shows one text. */
interface TextInput {
  readonly type: string
  readonly value: string
  readonly limits: Partial<InputConstraints> | undefined
}

/** Most fields give the same object each time, so its markup is kept with the declaration. */
const writtenLimits = new WeakMap<object, string>()

const HTML_NUMBER = /^-?(?:\d+|\d*\.\d+)(?:e[+-]?\d+)?$/i
const HTML_DAY_AND_TIME = /^(?!0000)\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)?$/
const NUMBER: StrictType = {
  holds: (text) => HTML_NUMBER.test(text) && Number.isFinite(Number(text)),
  samples: ['1234.5', '1234'],
}
const STRICT_TYPES = new Map<string, StrictType>(
  Object.entries({
    number: NUMBER,
    range: NUMBER,
    date: { holds: (text) => ISO_DAY.read(text) !== undefined, samples: ['2030-12-17'] },
    month: { holds: (text) => ISO_MONTH.read(text) !== undefined, samples: ['2030-12'] },
    week: { holds: (text) => text.includes('W') && ISO_WEEK.read(text) !== undefined, samples: ['2030-W05'] },
    time: { holds: (text) => text[2] === ':' && ISO_TIME.read(text) !== undefined, samples: ['14:30'] },
    'datetime-local': {
      holds: (text) => HTML_DAY_AND_TIME.test(text) && parseIsoDate(text, 'UTC') !== undefined,
      samples: ['2030-12-17T14:30'],
    },
    color: { holds: (text) => /^#[\da-f]{6}$/i.test(text), samples: [] },
  } satisfies Record<string, StrictType>),
)

/**
 * The type, the value and the constraints of the input that shows `text`. A browser empties a number or date input
 * whose value it cannot read, so a rejected text, and any in an editor's own notation, gets a text input.
 */
export function inputFor(field: FormField, text: string, asked: string | undefined): TextInput {
  const { result, path, conversion } = field
  const input = path.field.scalar?.input
  const { context } = conversion.config
  let type = asked ?? usualType(field, text)
  let value = text
  const strict = STRICT_TYPES.get(type)
  if (strict && asked && !canRead(field, strict)) type = 'text'
  else if (strict && text !== '') {
    const isRejected = result.hasErrors && result.unbound.has(path.name)
    const fitting = (asked && !isRejected && input?.textFor?.(type, text, context)) || text
    if (isRejected || !canShow(type, fitting, input)) type = 'text'
    else value = type === 'datetime-local' && fitting.length === 10 ? `${fitting}T00:00` : fitting
  }
  const limits = type === 'file' ? fileLimits(path.field) : input?.limits?.(type, value, context)
  return { type, value, limits }
}

/** A field's `required` and its limits, as attributes. */
export function constraintsMarkup(field: FormField, limits: TextInput['limits']): string {
  const required = mustBeFilled(field) ? ' required' : ''
  if (!limits) return required
  let markup = writtenLimits.get(limits)
  if (markup === undefined) writtenLimits.set(limits, (markup = structuredClone(withAttributes('', limits))))
  return required + markup
}

/** Whether an input of this type can show a text, and let it be corrected. */
function canShow(type: string, text: string, input: Input | undefined): boolean {
  const strict = STRICT_TYPES.get(type)
  if (!strict || text === '') return true
  // Without `min`, a browser counts steps from the value, so one between two steps could never be corrected.
  return strict.holds(text) && (strict !== NUMBER || (input?.isOnStep?.(text) ?? true))
}

/** The type and the constraints of a field's input, for a template. Those that are not set are left out. */
export function inputConstraints(field: FormField, text: string): InputConstraints {
  const { type, limits } = inputFor(field, text, undefined)
  const entries = Object.entries({ type, required: mustBeFilled(field) || undefined, ...limits })
  return Object.fromEntries(entries.filter(([, limit]) => limit !== undefined)) as never
}

/** Whether a browser is to insist on a field. A box is the only control that answers by staying empty. */
export function mustBeFilled(
  { result, path, isBarred }: FormField,
  isCheckbox = path.field.scalar?.isCheckbox,
): boolean {
  const { field } = path
  if (isBarred || (isCheckbox && !field.constraints.mustBe)) return false
  if (
    isFile(field)
      ? filesIn(path.valueIn(result.target)).some(isKept) ||
        keptRowsAt(path, result.target) ||
        storedFileAt(path, result.target, result.owner.loaded)
      : field.keepIfBlank && (result.owner.record !== undefined || !isBlank(path.valueIn(result.target)))
  )
    return false
  return isAmong(path.name, result.owner.requiredFields) || isAlwaysNeeded(field.tagOf ? path.parent!.memberOf! : path)
}

/** The uploads in the value of a file field. */
export function filesIn(value: unknown): Upload[] {
  if (sourceFiles.has(value as object))
    return faultyLists.has(value as object) ? [] : [sourceFiles.get(value as object)!]
  return (Array.isArray(value) || value instanceof Set ? [...(value as unknown[])] : [value]).filter(isUpload)
}

/** The rows that a kept form has read from a CSV file in an earlier request. */
export function keptRowsAt(path: FieldPath, command: object): unknown[] | undefined {
  const rows = path.field.csv && path.valueIn(command)
  return Array.isArray(rows) && rows.length > 0 && !sourceFiles.has(rows) ? rows : undefined
}

/** Whether the next request will still have a file. One that the application made has no `isKept`. */
export function isKept(file: Upload): boolean {
  return (file as { isKept?: boolean }).isKept !== false
}

/** An optional object, a row and a union's other members may all be left blank as a whole. */
function isAlwaysNeeded(path: FieldPath): boolean {
  if (!isRequired(path.field) || path.isMovable) return false
  return path.steps.every(({ field }) => !(field.command && field.isOptional))
}

/** The type of the input that suits a field, when it shows `text`. */
export function usualType({ path, conversion }: FormField, text: string): string {
  const { field } = path
  if (isSecret(field)) return 'password'
  const hasOwnNotation = !field.scalar?.isText && !field.scalar?.isCheckbox && conversion.editorAt(path) !== undefined
  if (hasOwnNotation) return 'text'
  return isFile(field) ? 'file' : (field.scalar?.input?.type(text) ?? 'text')
}

/** Whether a field reads what such an input sends, as it is meant. Only a built-in notation can be asked. */
function canRead({ path, conversion }: FormField, { samples }: StrictType): boolean {
  const { scalar } = path.field
  const editor = conversion.editorAt(path)
  if (!scalar?.input || scalar.isText || editor?.isCustom) return true
  const sample = samples.find((text) => conversion.read(path, text, [scalar.plain]) !== undefined)
  return sample !== undefined && (!editor || conversion.read(path, sample, [editor]) !== undefined)
}

function fileLimits(field: FieldDefinition): Partial<InputConstraints> {
  if (field.csv) return { accept: field.constraints.accept!.join(',') }
  return { accept: (field.item ?? field).constraints.accept?.join(','), multiple: field.item && true }
}
