import { hiddenInput, type Attributes } from '../html.js'
import type { FormField } from './form-field.js'

/**
 * A browser sends nothing for an unticked box; the marker says that it was on the page. `_cancel` would press that
 * button, so a boolean of such a name gets the default `!cancel` instead, as it does where markers are turned off.
 */
export function marker(field: FormField, attributes: Attributes): string {
  const name = markerName(field)
  if (name !== undefined) return field.isDisabled(attributes) ? '' : hiddenInput(name, 'on', attributes['form'])
  return field.path.field.scalar?.isCheckbox
    ? fallback(field, field.conversion.print(field.path, false), attributes)
    : ''
}

/** Radios that nobody answers send nothing either, which for a required boolean would mean "no". This makes it a blank. */
export function unanswered(field: FormField, attributes: Attributes): string {
  const { scalar, isOptional, createDefault } = field.path.field
  return scalar?.isCheckbox && !isOptional && !createDefault ? fallback(field, '', attributes) : ''
}

/** The name of a field's marker, if it can have one. */
export function markerName({ result, path, form }: FormField): string | undefined {
  const prefix = result.owner.fieldMarkerPrefix
  const name = prefix ? prefix + path.name : undefined
  return name !== undefined && form.reserved.includes(name) ? undefined : name
}

function fallback(field: FormField, value: string, attributes: Attributes): string {
  const prefix = field.result.owner.fieldDefaultPrefix
  return prefix && !field.isDisabled(attributes) ? hiddenInput(prefix + field.path.name, value, attributes['form']) : ''
}
