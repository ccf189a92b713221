import { isFile, isSecret, isSequence } from '../../commands/field-definition.js'
import { quote } from '../../text/wording.js'
import { contentOf, element, escapeHtml, without, type Attributes } from '../html.js'
import { hasChoices, optionsOf, type Option } from './choices.js'
import { slug } from './field-names.js'
import { fileInput } from './file-input.js'
import type { FormField } from './form-field.js'
import { inputAttributes, mustBeFilled } from './input-constraints.js'
import { marker, unanswered } from './markers.js'

const BLANK: Option = { value: '', label: '', isChosen: false }

/** The input that suits a field, or that of the `type` among the attributes. `spare` adds a blank one to a list's. */
export function input(field: FormField, attributes: Attributes, spare = false): string {
  const { path } = field
  const { scalar, item } = path.field
  const asked = attributes['type'] == null ? undefined : String(attributes['type'] as string)
  const given = without(attributes, 'type')
  const type = asked ?? (scalar?.isCheckbox ? 'checkbox' : undefined)
  if (type === 'checkbox' || type === 'radio') return box(field, type, given)
  if (type === 'hidden') return hidden(field, given)
  if (isFile(path.field) && (type ?? 'file') === 'file') return fileInput(field, given)
  if (!type && (item ?? path.field).scalar?.reference && hasChoices(path)) return select(field, given)
  if (!type && hasLines(path.field.separator) && !isSecret(path.field)) return textarea(field, given)
  return forEachText(field, given, spare, (text, control) => {
    const own = inputAttributes(field, text, asked)
    return element('input', control(own.type === 'password' || isFile(path.field) ? { ...own, value: undefined } : own))
  })
}

/** Whether a value is a text with a line break, which an input would drop. */
export function hasLines(value: unknown): boolean {
  return typeof value === 'string' && /[\r\n]/.test(value)
}

/** A textarea, with the field's limits on length. */
export function textarea(field: FormField, given: Attributes): string {
  return forEachText(field, given, false, (text, control) => {
    const { required, minlength, maxlength } = inputAttributes(field, text, 'text')
    return element('textarea', control({ required, minlength, maxlength }), textareaContent(text))
  })
}

/** A browser drops a line break that follows the tag, so one that starts the text needs another before it. */
export function textareaContent(text: string): string {
  const content = text.includes('\r') ? escapeHtml(text).replaceAll('&#13;', '\r') : escapeHtml(text)
  return text[0] === '\r' || text[0] === '\n' ? `\n${content}` : content
}

/** A select. For a list it is a multiple one; otherwise it starts with a blank if no value is needed or chosen. */
export function select(field: FormField, attributes: Attributes): string {
  const { path } = field
  const given = without(attributes, 'choices', 'itemValue', 'itemLabel')
  const options = optionsOf(field, attributes)
  const multiple = isSequence(path.field)
  const required = mustBeFilled(field, false) && (!multiple || Boolean(path.field.constraints.minItems))
  const isOptional = (path.field.tagOf ? path.parent!.memberOf! : path).field.isOptional
  const mayBeBlank = !multiple && (isOptional || !options.some(({ isChosen }) => isChosen))
  if (mayBeBlank && !options.some(({ value }) => value === '')) options.unshift(BLANK)
  let markup = element('select', field.control({ multiple, required }, given))
  for (const { value, label, isChosen } of options) {
    markup += `<option value="${escapeHtml(value)}"${isChosen ? ' selected' : ''}>${contentOf(label)}</option>`
  }
  const isMultiple = 'multiple' in given ? given['multiple'] : multiple
  return `${isMultiple ? marker(field, given) : ''}${markup}</select>`
}

/**
 * A fieldset with a labelled box for each choice. The id is the fieldset's, and other attributes go on each box.
 * `none` is the label of one more radio, which takes the choice back.
 */
export function boxes(field: FormField, type: 'checkbox' | 'radio', attributes: Attributes, none?: unknown): string {
  const { choices, itemValue, itemLabel, legend, ...given } = attributes
  const { id, ...shared } = field.control({ type, required: type === 'radio' && mustBeFilled(field, false) }, given)
  const options = optionsOf(field, { choices, itemValue, itemLabel })
  if (none !== undefined) options.push({ value: '', label: none, isChosen: !options.some(({ isChosen }) => isChosen) })
  const labels = options.map(({ value, label, isChosen }) =>
    element('label', {}, `${element('input', { ...shared, value, checked: isChosen })} ${contentOf(label)}`),
  )
  const hiddenPart = type === 'checkbox' ? marker(field, shared) : unanswered(field, shared)
  return element(
    'fieldset',
    { id },
    element('legend', {}, contentOf(legend ?? field.names.label)) + hiddenPart + labels.join(''),
  )
}

/** The box for a boolean; or one of several for a field, each with the `value` that it stands for. */
export function box(field: FormField, type: 'checkbox' | 'radio', attributes: Attributes, hasMarker = true): string {
  const { path } = field
  const choice = attributes['value']
  const given = without(attributes, 'value')
  const isOnlyBox = type === 'checkbox' && path.field.scalar?.isCheckbox === true
  if (choice == null && !isOnlyBox) {
    throw new TypeError(`A ${type} for ${quote(path.name)} needs a value, as in { value: 'a' }.`)
  }
  const { value, isChosen } =
    choice == null
      ? { value: field.conversion.print(path, true), isChosen: isTicked(field) }
      : optionsOf(field, { choices: [[choice, '']] })[0]!
  const required = (type === 'radio' || isOnlyBox) && mustBeFilled(field, isOnlyBox)
  const id = field.id(isOnlyBox ? 'control' : 'field')
  const own = { type, value, checked: isChosen, required }
  const hiddenPart = !hasMarker ? '' : type === 'checkbox' ? marker(field, given) : unanswered(field, given)
  return (
    hiddenPart +
    element('input', field.control(own, isOnlyBox ? given : { id: `${id}--is-${slug(value)}`, ...given }, id))
  )
}

/** A row or a union's member that does not exist yet shows a box as it was sent, or else as its default has it. */
function isTicked({ path, value, shownTexts, conversion }: FormField): boolean {
  if (value !== undefined || !path.isMovable) return value === true
  const sent = shownTexts.filter((text) => text !== '')
  return sent.length > 0
    ? sent.some((text) => conversion.convert(path, text, 'form') === true)
    : path.field.createDefault?.() === true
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
  spare: boolean,
  write: (text: string, control: (own: object) => Attributes) => string,
): string {
  const texts = isFile(field.path.field) ? [] : field.texts()
  const id = field.id('control')
  const first = write(texts[0] ?? '', (own) => field.control(own as Attributes, given, id))
  if (texts.length <= 1 && !spare) return first
  // A value is removed by emptying its input, so a browser must not insist on these.
  const unlabelled = (own: object): Attributes =>
    field.control({ ...own, required: undefined, 'aria-label': field.names.label }, { ...given, id: undefined }, id)
  const others = [...texts.slice(1), ...(spare && texts.length > 0 && !texts.includes('') ? [''] : [])]
  return first + others.map((text) => write(text, unlabelled)).join('')
}
