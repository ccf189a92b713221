import type { TextContext } from '../../text/locale.js'
import { attribute, escapeHtml, flat, NO_ATTRIBUTES, type Attributes } from '../html.js'
import { box, input, select, textarea, textareaContent } from './controls.js'
import type { PreparedControl } from './field-names.js'
import type { FormField } from './form-field.js'
import { canShow, inputAttributes } from './input-constraints.js'

const WRITERS = {
  input,
  textarea,
  select,
  checkbox: (field: FormField, given: Attributes): string => box(field, 'checkbox', given),
}

/** The helpers whose markup can be prepared. */
export type Helper = keyof typeof WRITERS

/** A select has all its options in the markup for each of them, and a list or a tree has that for each element. */
const MOST_CHOICES = { alone: 50, repeated: 4 }

/**
 * What a helper writes when its template gives no attributes. As a rule that follows from the field's declaration and
 * its value alone, so all but the value is written once. Any other case is left to the helper itself.
 */
export function usualControl(field: FormField, helper: Helper): string {
  if (!dependsOnValueAlone(field)) return WRITERS[helper](field, NO_ATTRIBUTES)
  const { controls } = field.names
  const markup = (controls[helper] ??= prepare(field, helper))(field.value, field.conversion.config.context)
  if (markup === undefined) return WRITERS[helper](field, NO_ATTRIBUTES)
  field.id('control')
  return markup
}

function dependsOnValueAlone(field: FormField): boolean {
  const { path, result, conversion, form } = field
  const { scalar, secret, keepIfBlank } = path.field
  if (!scalar?.plain || scalar.reference || secret || keepIfBlank || conversion.editorAt(path)) return false
  if (result.hasRejected(path) || !form.ids.hasNoControl(field.names.id)) return false
  const { requiredFields, fieldMarkerPrefix } = result.owner
  if (requiredFields.length > 0) return false
  return !scalar.isCheckbox || (fieldMarkerPrefix === '_' && !form.reserved.includes(field.names.marker))
}

function prepare(field: FormField, helper: Helper): PreparedControl {
  const { path } = field
  const { choices, scalar, createDefault } = path.field
  if (helper === 'textarea' || (helper === 'input' && !scalar!.isCheckbox)) return prepareText(field, helper)
  const isRepeated = path.name !== path.bare || path.steps.some((step) => step.isRecurring)
  const most = isRepeated ? MOST_CHOICES.repeated : MOST_CHOICES.alone
  if (!choices || choices.length > most) return () => undefined
  // A box in a row that does not exist yet shows the default, which a function may give.
  const values = createDefault && path.isMovable ? choices : [undefined, null, ...choices]
  const byValue = new Map<unknown, string>(
    values.map((value) => [value, flat(WRITERS[helper](field.holding(value), NO_ATTRIBUTES))]),
  )
  return (value) => byValue.get(value)
}

/** The control of an empty field, into which a text is put if that changes nothing else. */
function prepareText(field: FormField, helper: 'input' | 'textarea'): PreparedControl {
  const scalar = field.path.field.scalar!
  const empty = WRITERS[helper](field.holding(undefined), NO_ATTRIBUTES)
  const at = helper === 'input' ? empty.indexOf(attribute('value', '')) + ' value="'.length : empty.lastIndexOf('<')
  const [before, after] = [flat(empty.slice(0, at)), flat(empty.slice(at))]
  const type = helper === 'input' ? inputAttributes(field, '', undefined).type : 'text'
  const limitsFor = (text: string, context: TextContext): unknown => scalar.input?.limits?.(type, text, context)
  const limits = limitsFor('', field.conversion.config.context)
  return (value, context) => {
    if (value != null && !scalar.fits(value)) return undefined
    const text = value == null ? '' : scalar.plain!.print(value, context)
    if (helper === 'textarea') return before + textareaContent(text) + after
    const isSame = (scalar.input?.type(text) ?? type) === type && limitsFor(text, context) === limits
    return isSame && canShow(type, text, scalar.input) ? before + escapeHtml(text) + after : undefined
  }
}
