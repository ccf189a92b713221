import { keptFileMarker, REMOVE } from '../../binding/assignments.js'
import { isRequired } from '../../commands/field-definition.js'
import { storedFileAt } from '../../commands/values/record-parts.js'
import type { StoredFile } from '../../commands/upload.js'
import { element, escapeHtml, hiddenInput, type Attributes } from '../html.js'
import { describedBy, type FormField } from './form-field.js'
import { constraintsMarkup, filesIn, inputFor, isKept, keptRowsAt } from './input-constraints.js'
import { markerName } from './markers.js'

const START = '<input type="file"'
/** Stands for a link within a message, until the message has been escaped. */
const LINK = '\uFFFC'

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
  // An upload that waits on the server takes the place of the record's file.
  const stored = kept.length > 0 ? undefined : storedFileAt(path, result.target, result.owner.loaded)
  const held = stored ? [stored] : kept
  const rows = keptRowsAt(path, result.target)
  const notes = [
    ...(rows ? [field.message('csvKept', rows.length)] : []),
    ...(stored ? [field.message('fileKept', LINK).replace(LINK, () => linkTo(stored))] : []),
    ...kept.map(({ name }) => field.message('fileKept', name)),
    ...gone.map(({ name }) => field.message('fileNotKept', name)),
  ]
  const name = markerName(field)
  const { form } = given
  if (notes.length === 0) {
    // A form that is not kept has to say again that the file was removed.
    const wasRemoved = name !== undefined && !field.isLocked && field.value === null && result.hasErrors
    return field.control(START, own, given, id) + (wasRemoved ? hiddenInput(name, REMOVE, form) : '')
  }

  const noteId = `${id}--file`
  const input = field.control(START, own, { ...given, 'aria-describedby': describedBy(given, noteId) }, id)
  const markup = `${input} ${element('span', { id: noteId, class: 'field-file' }, notes.join('<br>'))}`
  if (name === undefined || held.length === 0) return markup
  const markers = path.isMovable ? kept.map((file) => hiddenInput(name, keptFileMarker(file), form)).join('') : ''
  if (isRequired(path.field) && !(path.field.item?.scalar && !path.field.constraints.minItems)) return markup + markers
  const checked = field.value === null
  const box = element('input', {
    type: 'checkbox',
    name,
    value: REMOVE,
    form,
    checked,
    disabled: field.isDisabled(given),
  })
  const text = field.message('removeFile', held.map((file) => file.name).join(', '))
  return `${markup}${markers} ${element('label', { class: 'field-remove' }, `${box} ${text}`)}`
}

/** A stored URL may be a user's text. It is read as a browser would, so that no spelling of `javascript:` becomes a link. */
function linkTo({ name, url }: StoredFile): string {
  const href = String(url ?? '')
  const base = 'https://site.invalid'
  const isPage = href !== '' && URL.canParse(href, base) && /^https?:$/.test(new URL(href, base).protocol)
  return isPage ? element('a', { href }, escapeHtml(String(name))) : escapeHtml(String(name))
}
