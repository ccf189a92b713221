import { keptFileMarker, REMOVE } from '../../binding/assignments.js'
import { isRequired } from '../../commands/field-definition.js'
import { element, hiddenInput, type Attributes } from '../html.js'
import { describedBy, type FormField } from './form-field.js'
import { constraintsMarkup, filesIn, inputFor, isKept } from './input-constraints.js'
import { markerName } from './markers.js'

const START = '<input type="file"'

/**
 * A file input. No page can fill one in, so a note after it names the file that the server has, with a box to remove an
 * optional one, or says that a file which was sent has to be chosen again.
 */
export function fileInput(field: FormField, given: Attributes): string {
  const { path, result } = field
  const id = field.id('control')
  const own = constraintsMarkup(field, inputFor(field, '', 'file').limits)
  const files = filesIn(field.value)
  const kept = files.filter(isKept)
  // A file that was refused has its error, and is not to be chosen again.
  const gone = field.errors.length > 0 ? [] : files.filter((file) => !isKept(file))
  const notes = [
    ...kept.map(({ name }) => field.message('fileKept', name)),
    ...gone.map(({ name }) => field.message('fileNotKept', name)),
  ]
  const name = markerName(field)
  const { form } = given
  if (notes.length === 0) {
    // A form that is not kept has to say again that the file was removed.
    const wasRemoved = name !== undefined && field.value === null && result.hasErrors
    return field.control(START, own, given, id) + (wasRemoved ? hiddenInput(name, REMOVE, form) : '')
  }

  const noteId = `${id}--file`
  const input = field.control(START, own, { ...given, 'aria-describedby': describedBy(given, noteId) }, id)
  const markup = `${input} ${element('span', { id: noteId, class: 'field-file' }, notes.join('<br>'))}`
  if (name === undefined || kept.length === 0) return markup
  const markers = path.isMovable ? kept.map((file) => hiddenInput(name, keptFileMarker(file), form)).join('') : ''
  if (isRequired(path.field) && !(path.field.item && !path.field.constraints.minItems)) return markup + markers
  const box = element('input', { type: 'checkbox', name, value: REMOVE, form, disabled: field.isDisabled(given) })
  const text = field.message('removeFile', kept.map((file) => file.name).join(', '))
  return `${markup}${markers} ${element('label', { class: 'field-remove' }, `${box} ${text}`)}`
}
