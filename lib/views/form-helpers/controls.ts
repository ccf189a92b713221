import { isFile, isSecret, isSequence } from '../../commands/field-definition.js'
import { boundedCache } from '../../text/bounded-cache.js'
import { quote } from '../../text/wording.js'
import { attribute, contentOf, element, escapeHtml, without, type Attributes } from '../html.js'
import { CHOICE_OPTIONS, hasChoices, inGroups, optionsOf, type Option } from './choices.js'
import { slug } from './field-names.js'
import { fileInput } from './file-input.js'
import type { FormField } from './form-field.js'
import { constraintsMarkup, inputFor, mustBeFilled } from './input-constraints.js'
import { marker, unanswered } from './markers.js'
import { dependsOn, isPicker, picker } from './picker.js'

/** Writes a control that shows one text. */
type WriteText = (text: string, attributes: Attributes, id: string) => string

const inputOf = boundedCache(50, (type) => ['<input', attribute('type', type)].join(''))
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
  if (!type && isPicker(field)) return picker(field, given)
  if (!type && (item ?? path.field).scalar?.reference && hasChoices(path)) return select(field, given)
  if (!type && scalar?.isJson) return textarea(field, given)
  if (!type && hasLines(path.field.separator) && !isSecret(path.field)) return textarea(field, given)
  const write: WriteText = (text, attributes, id) => {
    const { type, value, limits } = inputFor(field, text, asked)
    const shown = type === 'password' || isFile(path.field) ? '' : ` value="${escapeHtml(value)}"`
    const own = shown + constraintsMarkup(field, limits)
    return field.control(inputOf(type), own, attributes, id)
  }
  return forEachText(field, given, spare, write)
}

/** Whether a value is a text with a line break, which an input would drop. */
export function hasLines(value: unknown): boolean {
  return typeof value === 'string' && /[\r\n]/.test(value)
}

/** A textarea, with the field's limits on length. */
export function textarea(field: FormField, given: Attributes): string {
  const { minlength, maxlength } = inputFor(field, '', 'text').limits ?? {}
  const own =
    constraintsMarkup(field, undefined) + attribute('minlength', minlength) + attribute('maxlength', maxlength)
  const write: WriteText = (text, attributes, id) =>
    `${field.control('<textarea', own, attributes, id)}${textareaContent(text)}</textarea>`
  return forEachText(field, given, false, write)
}

/** A browser drops a line break that follows the tag, so one that starts the text needs another before it. */
function textareaContent(text: string): string {
  const content = text.includes('\r') ? escapeHtml(text).replaceAll('&#13;', '\r') : escapeHtml(text)
  return text[0] === '\r' || text[0] === '\n' ? `\n${content}` : content
}

/** A select. For a list it is a multiple one; otherwise it starts with a blank if no value is needed or chosen. */
export function select(field: FormField, attributes: Attributes): string {
  const { path } = field
  const given = without(attributes, ...CHOICE_OPTIONS)
  const options = optionsOf(field, attributes)
  const multiple = isSequence(path.field)
  // Without the script, dependent choices change only when the form is sent, which `required` would prevent.
  const sources = attributes['choices'] == null ? dependsOn(path) : undefined
  const required = !sources && mustBeFilled(field, false) && (!multiple || Boolean(path.field.constraints.minItems))
  const isOptional = (path.field.tagOf ? path.parent!.memberOf! : path).field.isOptional
  const mayBeBlank = !multiple && (isOptional || !options.some(({ isChosen }) => isChosen))
  if (mayBeBlank && !options.some(({ value }) => value === '')) options.unshift(BLANK)
  const own = `${multiple ? ' multiple' : ''}${required ? ' required' : ''}${attribute('data-depends-on', sources)}`
  let markup = field.control('<select', own, given)
  markup += inGroups(options, optionMarkup, optionGroup)
  const isMultiple = 'multiple' in given ? given['multiple'] : multiple
  return `${isMultiple ? marker(field, given) : ''}${markup}</select>`
}

function optionMarkup({ value, label, isChosen, isDisabled }: Option): string {
  const end = isChosen ? '" selected>' : isDisabled ? '" disabled>' : '">'
  return `<option value="${escapeHtml(value)}${end}${contentOf(label)}</option>`
}

function optionGroup(label: unknown, markup: string): string {
  return element('optgroup', { label }, markup)
}

function boxGroup(label: unknown, markup: string): string {
  return `<fieldset class="field-choices"><legend>${contentOf(label)}</legend>${markup}</fieldset>`
}

/**
 * A fieldset with a labelled box for each choice. The attributes go on each box, but for the id. That is the fieldset's,
 * or after an error the first box's, to which the summary's link moves the focus. `none` is the label of one more
 * radio, which takes the choice back.
 */
export function boxes(field: FormField, type: 'checkbox' | 'radio', attributes: Attributes, none?: unknown): string {
  const usualId = field.id('control')
  const { legend, id = usualId, ...given } = without(attributes, ...CHOICE_OPTIONS)
  const options = optionsOf(field, attributes)
  if (none !== undefined) options.push({ value: '', label: none, isChosen: !options.some(({ isChosen }) => isChosen) })
  const sources = attributes['choices'] == null ? dependsOn(field.path) : undefined
  const required = type === 'radio' && !sources && mustBeFilled(field, false) ? ' required' : ''
  const linked = field.errors.length > 0 && id === usualId && options.find(({ isDisabled }) => !isDisabled)
  const write = (option: Option): string => {
    const { value, label, isChosen, isDisabled } = option
    const own: Record<string, unknown> = { ...given, id: option === linked && id, value, checked: isChosen }
    if (isDisabled) own['disabled'] = true
    if (field.form.rowLabels) own['aria-label'] ??= field.nameInRow(textIn(label))
    return `<label>${field.control(inputOf(type), required, own, usualId)} ${contentOf(label)}</label>`
  }
  const hiddenPart = type === 'checkbox' ? marker(field, given) : unanswered(field, given)
  const content = `<legend>${contentOf(legend ?? field.label)}</legend>${hiddenPart}${inGroups(options, write, boxGroup)}`
  const forScript = sources && { name: field.path.name, 'data-depends-on': sources, 'data-boxes': type }
  return element('fieldset', { id: !linked && id, ...forScript }, content)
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
  const own = ` value="${escapeHtml(value)}"${isChosen ? ' checked' : ''}${required ? ' required' : ''}`
  const hiddenPart = !hasMarker ? '' : type === 'checkbox' ? marker(field, given) : unanswered(field, given)
  if (isOnlyBox) return hiddenPart + field.control(inputOf(type), own, given, id)
  // None of these boxes has the field's id, so the summary's link gets a target before the first.
  const isLinked = field.errors.length > 0 && !field.form.ids.hasControl(id)
  const target = isLinked ? `<span id="${field.id('control')}" tabindex="-1"></span>` : ''
  return (
    hiddenPart +
    target +
    field.control(
      inputOf(type),
      own,
      {
        id: `${id}--is-${slug(value)}`,
        'aria-label': field.form.rowLabels && field.nameInRow(field.labelFor(value)),
        ...given,
      },
      id,
    )
  )
}

/** The text of a label that may be markup. */
function textIn(label: unknown): string {
  const entities: Partial<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" }
  return contentOf(label).replace(/<[^<>]*>|&(#?\w+);/g, (all, name?: string) => (name ? (entities[name] ?? all) : ''))
}

/** A row or a union's member that does not exist yet shows a box as it was sent, or else as its default has it. */
function isTicked({ path, value, shownTexts, conversion }: FormField): boolean {
  if (value !== undefined || !path.isMovable) return value === true
  const sent = shownTexts.filter((text) => text !== '')
  return sent.length > 0
    ? sent.some((text) => conversion.convert(path, text, 'form') === true)
    : path.field.createDefault?.() === true
}

/** It is never disabled: an action may well read the parameter of a field that it does not bind, such as an id. */
function hidden(field: FormField, given: Attributes): string {
  const own = { type: 'hidden', id: field.isRepeated ? undefined : field.id('control'), name: field.path.name }
  const inputs = field.texts().map((value) => element('input', { ...own, value, ...given }))
  return inputs.join('')
}

/** One control, or for a list one for each value, since the binder would read `a,b` as one. The first has the id. */
function forEachText(field: FormField, given: Attributes, spare: boolean, write: WriteText): string {
  const texts = isFile(field.path.field) ? [] : field.texts()
  const id = field.id('control')
  const first = write(texts[0] ?? '', given, id)
  if (texts.length <= 1 && !spare) return first
  // A value is removed by emptying its input, so a browser must not insist on these.
  const unlabelled = { required: undefined, 'aria-label': field.nameInRow() ?? field.label, ...given, id: undefined }
  const others = [...texts.slice(1), ...(spare && texts.length > 0 && !texts.includes('') ? [''] : [])]
  return first + others.map((text) => write(text, unlabelled, id)).join('')
}
