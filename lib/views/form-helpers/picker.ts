import { matchOf } from '../../binding/references/pickers.js'
import { pickMarker, TypedLabel, type Match } from '../../binding/references/typed-label.js'
import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { sourcesOf } from '../../commands/kinds/depends-on.js'
import { attribute, element, escapeHtml, hiddenInput, type Attributes } from '../html.js'
import type { FormField } from './form-field.js'
import { mustBeFilled } from './input-constraints.js'
import { markerName } from './markers.js'

/** What one input shows, the key that this stands for, and the records to choose from if it names several. */
interface Entry {
  readonly text: string
  readonly key?: string | undefined
  readonly matches?: readonly Match[]
}

/** Whether a field is a searched reference or a list of them. Without markers, its input can only take a key. */
export function isPicker(field: FormField): boolean {
  const { field: declared } = field.path
  const { scalar } = isSequence(declared) && !declared.separator ? declared.item! : declared
  return scalar?.picker?.search !== undefined && markerName(field) !== undefined
}

/** The text input of a searched reference, which shows its label. A list has one for each record, and a blank one. */
export function picker(field: FormField, given: Attributes): string {
  const { path } = field
  const id = field.id('control')
  const isDisabled = field.isDisabled(given)
  const entries = entriesOf(field).filter(({ text }) => text !== '')
  if (entries.length === 0 || (field.isRepeated && !isDisabled)) entries.push({ text: '' })
  const inputs = entries.map(({ text, key, matches = [] }, index) => {
    const name = markerName(field.isRepeated ? field.at(path.at(index)) : field)!
    const own =
      ` value="${escapeHtml(text)}" autocomplete="off"` +
      attribute('required', !field.isRepeated && mustBeFilled(field, false)) +
      attribute('data-depends-on', dependsOn(path))
    const attributes = index === 0 ? given : { 'aria-label': field.nameInRow() ?? field.label, ...given, id: undefined }
    const input = field.control('<input type="text"', own, attributes, id)
    if (isDisabled) return input
    const marker = hiddenInput(name, pickMarker(key, text), given['form'])
    const radios = toldApart(matches).map((match) => {
      const radio = element('input', { type: 'radio', name, value: pickMarker(match.key, text), form: given['form'] })
      return `<label>${radio} ${escapeHtml(match.label)}</label>`
    })
    const group = `<span class="picker-matches" role="radiogroup" aria-label="${field.message('matchesLabel', text)}">`
    const choice = radios.length === 0 ? '' : `${group}<br>${radios.join('<br>')}<br></span>`
    return `<span class="picker" data-picker>${input}${marker}${choice}</span>`
  })
  return inputs.join(' ')
}

/** The value of `data-depends-on`: the names of the controls after whose change the script asks for the choices again. */
export function dependsOn(path: FieldPath): string | undefined {
  const names = sourcesOf(path).map(({ name }) => encodeURIComponent(name))
  return names.length === 0 ? undefined : names.join(' ')
}

/** Text that could not be bound comes back as typed. Anything else is shown by the label of its record. */
function entriesOf(field: FormField): Entry[] {
  const { path, result, value, shownTexts } = field
  if (value == null || result.unbound.has(path.name)) {
    const sent = result.owner.sentAt(path) ?? []
    const isTyped = result.typed.has(path.name)
    return shownTexts.map((text, index) => {
      const label = sent[index]
      return label instanceof TypedLabel && label.text === text ? label : { text, key: isTyped ? undefined : text }
    })
  }
  const held = field.isRepeated ? path.entriesOf(value) : [[path, value] as const]
  return held.flatMap(([place, record]) => {
    const match = record == null ? undefined : matchOf(place, record)
    return match ? { text: match.label, key: match.key } : []
  })
}

/** Records that share a label get their keys beside it. */
function toldApart(matches: readonly Match[]): Match[] {
  return matches.map(({ key, label }) => {
    const isShared = matches.some((other) => other.key !== key && other.label === label)
    return { key, label: isShared ? `${label} (${key})` : label }
  })
}
