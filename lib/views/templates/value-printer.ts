import type { BindingResult } from '../../binding/binding-result.js'
import type { Conversion } from '../../binding/conversion.js'
import { isMap, isSecret, revealsSecret } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBareKey, partsFromRecord, remedyFor, scalarFromRecord } from '../../commands/values/record-values.js'
import { withFallback } from '../../text/locale.js'
import { plainDecimal } from '../../text/numbers/decimal.js'
import { printLocalizedNumber } from '../../text/numbers/localized-number.js'
import { quote } from '../../text/wording.js'
import { Labels } from '../form-helpers/field-names.js'
import { formatDate } from './template-filters.js'

/** What differs between the places where values are read. */
interface Reading {
  /** Whether a single value is to be printed. */
  readonly shows?: (path: FieldPath) => boolean
  /** The label for a reference that is given as its key. Default: the key. */
  readonly labelOfKey?: (path: FieldPath, key: string) => string
}

/** Prints the values of a command's fields for a person to read. They may be as a database gives them. */
export class ValuePrinter {
  readonly #conversion: Conversion
  readonly #labels: Labels

  constructor(
    result: BindingResult,
    private readonly reading: Reading,
  ) {
    this.#conversion = result.owner.conversion
    this.#labels = new Labels(result)
  }

  /** Plain text. A secret and a missing value give none. `open` has the objects around the value, which it may contain. */
  print(path: FieldPath, given: unknown, open: readonly unknown[] = []): string {
    const { field } = path
    if (given == null || given === '' || isSecret(field) || open.includes(given)) return ''
    if (field.scalar) return this.reading.shows?.(path) === false ? '' : this.#single(path, given)
    const value = partsFromRecord(field, given)
    if (!value) return asItIs(path, given)
    if (path.narrowed(value).field.union) return ''
    const entries = path.entriesOf(isMap(field) && !(value instanceof Map) ? new Map(Object.entries(value)) : value)
    const { key, removedBy } = path.parent?.field.rows ?? {}
    const parts = entries.map(([child, entry]) => {
      const text = child.key === key || child.key === removedBy ? '' : this.print(child, entry, [...open, given])
      return text && isMap(field) ? `${child.key}: ${text}` : text
    })
    // A comma within one element, as in "1,5" or "May 17, 1990", must not look like the start of the next.
    const hasCommas = field.item?.fields !== undefined || parts.some((text) => text.includes(','))
    return parts.filter(Boolean).join(field.item && hasCommas ? '; ' : ', ')
  }

  #single(path: FieldPath, given: {}): string {
    const conversion = this.#conversion
    const { messages, context } = conversion.config
    const { field } = path
    const { reference, isUpload, isCheckbox, isJson, places } = field.scalar!
    if (reference && isBareKey(reference, given)) {
      const key = String(given as string)
      return (reference.label && this.reading.labelOfKey?.(path, key)) ?? key
    }
    if (reference) return String(reference.label?.(given) || reference.key(given))
    if (isUpload) return typeof given === 'string' ? given : String((given as { name?: string }).name ?? '')
    const value = scalarFromRecord(field, given)
    if (value === undefined) return asItIs(path, given)
    if (field.choices) {
      const text = isCheckbox ? String(value as boolean) : conversion.print(path, value)
      const label = this.#labels.ofValue(path, text)
      return isCheckbox && label === text ? messages.resolve(value ? 'yesChoice' : 'noChoice', [], context) : label
    }
    const editor = conversion.editorAt(path)
    const isNumber = ['integer', 'number', 'bigint', 'decimal'].includes(field.kind)
    if (isNumber && !editor?.isCustom) {
      const [whole, fraction = ''] = plainDecimal(String(value as number))?.split('.') ?? []
      const digits = fraction.padEnd(places ?? 0, '0')
      if (whole) return printLocalizedNumber(digits ? `${whole}.${digits}` : whole, context.locale)
    }
    if (editor) return conversion.print(path, value)
    if (isJson) return typeof value === 'string' ? value : JSON.stringify(value)
    return this.#inLocale(path, value) ?? (conversion.print(path, value) || asItIs(path, value))
  }

  #inLocale(path: FieldPath, value: unknown): string | undefined {
    const { context } = this.#conversion.config
    const { kind } = path.field
    if (kind === 'locale')
      return new Intl.DisplayNames(withFallback(context.locale), { type: 'language' }).of(
        (value as Intl.Locale).baseName,
      )
    if (!['date', 'dateTime', 'day', 'month', 'time'].includes(kind)) return undefined
    const iso = this.#conversion.print(path, value)
    const timeStyle = /\d\d:\d\d:(?!00)/.test(iso) ? 'medium' : 'short'
    if (iso.includes('T')) return formatDate(context, value, 'medium', { timeStyle })
    // A day is the same in every zone, though a `date` holds it as a midnight in that of its field.
    return formatDate(context, iso, kind === 'time' ? timeStyle : kind === 'month' ? 'long' : 'medium')
  }
}

/** A value that its field would not hold, such as one that an enum no longer has. */
function asItIs(path: FieldPath, value: unknown): string {
  const isPlain = typeof value !== 'object' || (path.field.scalar?.needsEditor && value!.toString !== {}.toString)
  // Text for an object may be broken JSON with a secret in it.
  if (isPlain && typeof value !== 'function' && !revealsSecret(path.field, {})) return String(value)
  throw new TypeError(`The value for ${quote(path.name)} does not fit its field. ${remedyFor(path.field, value)}`)
}
