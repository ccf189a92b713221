import { isFile, isSequence } from '../../commands/field-definition.js'
import { quote } from '../../text/wording.js'
import { optionsOf, type Option } from './choices.js'
import { slug } from './field-ids.js'
import type { FormField } from './form-field.js'
import { contentOf, element, escapeHtml, hiddenInput, type Attributes } from '../html.js'
import { inputConstraints, mustBeFilled } from './input-constraints.js'

/** The input that suits a field, or that of the `type` among the attributes. */
export function input(field: FormField, { type: asked, ...given }: Attributes): string {
  const { result, path } = field
  const wanted = asked == null ? undefined : String(asked as string)
  const { type } = inputConstraints(result, path, '', wanted)
  if (type === 'checkbox' || type === 'radio') return box(field, type, given)
  if (type === 'hidden') return hidden(field, given)
  const showsValue = type !== 'password' && !isFile(path.field)
  return forEachText(field, given, (text, attributes) => {
    const { type: fitting, ...constraints } = inputConstraints(result, path, text, wanted)
    const value = fitting === 'datetime-local' && text.length === 10 ? `${text}T00:00` : text
    return element('input', attributes({ type: fitting, value: showsValue ? value : undefined, ...constraints }))
  })
}

/** A textarea, with the field's limits on length. */
export function textarea(field: FormField, given: Attributes): string {
  return forEachText(field, given, (text, attributes) => {
    const { required, minlength, maxlength } = inputConstraints(field.result, field.path, text, 'text')
    // A browser drops a line break that follows the tag, so one that starts the text needs another before it.
    const content = (/^[\r\n]/.test(text) ? '\n' : '') + escapeHtml(text).replaceAll('&#13;', '\r')
    return element('textarea', attributes({ required, minlength, maxlength }), content)
  })
}

/** A select. For a list it is a multiple one; otherwise it starts with a blank if no value is needed or chosen. */
export function select(field: FormField, { choices, itemValue, itemLabel, ...given }: Attributes): string {
  const { result, path } = field
  const options = optionsOf(result, path, { choices, itemValue, itemLabel })
  const multiple = isSequence(path.field)
  const required = mustBeFilled(result, path) && (!multiple || Boolean(path.field.constraints.minItems))
  const mayBeBlank = !multiple && (path.field.isOptional || !options.some(({ isChosen }) => isChosen))
  if (mayBeBlank && !options.some(({ value }) => value === '')) options.unshift(BLANK)
  const attributes = field.control({ multiple, required }, given)
  const markup = options.map(({ value, label, isChosen }) =>
    element('option', { value, selected: isChosen }, contentOf(label)),
  )
  return (attributes['multiple'] ? marker(field, attributes) : '') + element('select', attributes, markup.join(''))
}

/** A fieldset with a labelled box for each choice. The id is the fieldset's, and other attributes go on each box. */
export function group(field: FormField, type: 'checkbox' | 'radio', attributes: Attributes): string {
  const { choices, itemValue, itemLabel, legend, ...given } = attributes
  const { result, path } = field
  const { id, ...shared } = field.control({ type, required: type === 'radio' && mustBeFilled(result, path) }, given)
  const boxes = optionsOf(result, path, { choices, itemValue, itemLabel }).map(({ value, label, isChosen }) =>
    element('label', {}, `${element('input', { ...shared, value, checked: isChosen })} ${contentOf(label)}`),
  )
  const start =
    element('legend', {}, contentOf(legend ?? field.label)) + (type === 'checkbox' ? marker(field, shared) : '')
  return element('fieldset', { id }, start + boxes.join(''))
}

const BLANK: Option = { value: '', label: '', isChosen: false }

/** The box for a boolean; or one of several for a field, each with the `value` that it stands for. */
function box(field: FormField, type: 'checkbox' | 'radio', { value: choice, ...given }: Attributes): string {
  const { result, path } = field
  const isOnlyBox = type === 'checkbox' && path.field.scalar?.isCheckbox === true
  if (choice == null && !isOnlyBox) {
    throw new TypeError(`A ${type} for ${quote(path.name)} needs a value, as in { value: 'a' }.`)
  }
  const { value, isChosen } = optionsOf(result, path, { choices: [[choice ?? true, '']] })[0]!
  const checked = choice == null ? path.valueIn(result.target) === true : isChosen
  const required = type === 'radio' && mustBeFilled(result, path)
  const id = field.id(isOnlyBox ? 'control' : 'field')
  const own = { type, id: isOnlyBox ? id : `${id}--is-${slug(value)}`, value, checked, required }
  const attributes = field.control(own, given, id)
  return (type === 'checkbox' ? marker(field, attributes) : '') + element('input', attributes)
}

function hidden(field: FormField, given: Attributes): string {
  const own = { type: 'hidden', id: field.isRepeated ? undefined : field.id('control'), name: field.path.name }
  const inputs = field.texts().map((value) => element('input', { ...own, value, ...given }))
  return inputs.join('')
}

/** One control, or for a list one for each value, since the binder would read `a,b` as one. The first has the id. */
function forEachText(
  field: FormField,
  given: Attributes,
  write: (text: string, attributes: (own: Attributes) => Attributes) => string,
): string {
  const [first = '', ...others] = isFile(field.path.field) ? [] : field.texts()
  const id = field.id('control')
  const unlabelled = (own: Attributes): Attributes =>
    field.control({ ...own, 'aria-label': field.label }, { ...given, id: undefined }, id)
  return write(first, (own) => field.control(own, given, id)) + others.map((text) => write(text, unlabelled)).join('')
}

/**
 * A browser sends nothing for an unticked box; the marker says that it was on the page. `_cancel` would press that
 * button, so a boolean of such a name gets the default `!cancel` instead.
 */
function marker({ result, path, reserved }: FormField, { disabled, form }: Attributes): string {
  if (disabled != null && disabled !== false) return ''
  if (!reserved.includes(`_${path.name}`)) return hiddenInput(`_${path.name}`, 'on', form)
  if (!path.field.scalar?.isCheckbox) return ''
  return hiddenInput(`!${path.name}`, result.owner.conversion.print(path, false), form)
}
