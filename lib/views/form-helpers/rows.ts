import { contentOf, element, html, type Attributes, type Html } from '../html.js'
import { attributesIn, unboxed, type WithAttributes } from '../templates/template-arguments.js'
import type { WithChoices } from './choices.js'
import { box, input } from './controls.js'
import { SPARE_INDEX, type BoundField, type FormField } from './form-field.js'
import { Groups, withPlaceholder } from './groups.js'
import { marker } from './markers.js'

/** Options of `f.rows`. */
export interface FormRowsOptions {
  /** The number of blank rows. Default: 1. */
  readonly spare?: number
  /** Adds one more row, which `start` and `end` put into the `<template>` from which the script makes new rows. */
  readonly template?: boolean
}

/** The helpers that a row passes on to its form, with its own path before theirs. */
type Helpers = Omit<FormRow, 'name' | 'number' | 'title' | 'value' | 'start' | 'end' | 'state' | 'remove'>

/** One row of a `field.rows`, with the helpers of a form. Their paths start at the row, and their controls name it. */
export class FormRow {
  readonly #form: Helpers
  readonly #row: FormField
  readonly #list: FormField
  #tag = 'tr'
  /** The row's path, such as `lines[0]`. */
  readonly name: string

  /** @internal */
  constructor(form: Helpers, row: FormField) {
    this.#form = form
    this.#row = row
    this.#list = row.at(row.path.parent!)
    this.name = withPlaceholder(row.path.name)
  }

  /** Counted from 1. In the template of a new row it is a mark, which the script replaces. */
  get number(): number | string {
    return this.#row.rowNumber
  }

  /** What a person calls the row, such as "Line 2". */
  get title(): string {
    return this.#row.rowName
  }

  /** The row's command. A blank row has none. */
  get value(): unknown {
    return this.#row.value
  }

  /** The start tag of the row's element, by default `<tr>`, marked for the script. */
  start(...rest: [tag?: string | Attributes | null, attributes?: Attributes | null]): Html {
    const { tag = 'tr', ...given } = attributesIn(rest, typeof unboxed(rest[0]) === 'object' ? undefined : 'tag')
    this.#tag = contentOf(tag ?? 'tr')
    const list = this.#list.path.name
    const template = this.#isTemplate ? element('template', { 'data-new-row': list }) : ''
    return this.#html(template + element(this.#tag, { 'data-row': list, ...given }))
  }

  /** The end tag for `start`. */
  end(): Html {
    return html(`</${this.#tag}>${this.#isTemplate ? '</template>' : ''}`)
  }

  /** The hidden inputs: the row's key, and the marker by which a list without rows is saved as empty. */
  state(...rest: WithAttributes): Html {
    const { form } = attributesIn(rest)
    const key = this.#key
    const listMarker = marker(this.#list, { disabled: this.#list.hasLockedRows, form })
    return this.#html(listMarker + (key ? input(key, { type: 'hidden', form }) : ''))
  }

  /** The box that removes the row. A blank row has none, since it is dropped as it is. */
  remove(...rest: WithAttributes): Html {
    const row = this.#row
    const { removedBy } = this.#list.path.field.rows!
    if (row.value == null && !this.#isTemplate) return ''
    const given = attributesIn(rest)
    if (removedBy === undefined || this.#isTemplate) {
      const named = { 'aria-label': row.inRow(row.text('removeRow')), ...given }
      return this.#html(new Groups(row.form, false).removeBox(row, given, named))
    }
    const field = row.at(row.path.at(removedBy))
    return html(`<label class="field-remove">${box(field, 'checkbox', given)} ${contentOf(field.label)}</label>`)
  }

  /** The messages of a field. Without a path, those of the row itself and of its key. */
  errors(name?: string, ...rest: WithAttributes): Html {
    if (typeof unboxed(name) === 'string') return this.#form.errors(this.#at(name!), ...rest)
    const given = attributesIn([name, ...rest])
    return html(this.#row.errorsMarkup(given) + (this.#key?.errorsMarkup(given) ?? ''))
  }

  /** The rows of a list within this row. */
  rows(name: string, ...rest: [options?: FormRowsOptions | null]): FormRow[] {
    return this.#form.rows(this.#at(name), ...rest)
  }

  field(name: string): BoundField {
    return this.#form.field(this.#at(name))
  }

  label(name: string, ...rest: [text?: string | Html | Attributes | null, attributes?: Attributes | null]): Html {
    return this.#form.label(this.#at(name), ...rest)
  }

  group(name: string, ...rest: WithAttributes): Html {
    return this.#form.group(this.#at(name), ...rest)
  }

  input(name: string, ...rest: WithAttributes): Html {
    return this.#form.input(this.#at(name), ...rest)
  }

  password(name: string, ...rest: WithAttributes): Html {
    return this.#form.password(this.#at(name), ...rest)
  }

  file(name: string, ...rest: WithAttributes): Html {
    return this.#form.file(this.#at(name), ...rest)
  }

  hidden(name: string, ...rest: WithAttributes): Html {
    return this.#form.hidden(this.#at(name), ...rest)
  }

  checkbox(name: string, ...rest: WithAttributes): Html {
    return this.#form.checkbox(this.#at(name), ...rest)
  }

  textarea(name: string, ...rest: WithAttributes): Html {
    return this.#form.textarea(this.#at(name), ...rest)
  }

  select(name: string, ...rest: WithChoices): Html {
    return this.#form.select(this.#at(name), ...rest)
  }

  checkboxes(name: string, ...rest: WithChoices): Html {
    return this.#form.checkboxes(this.#at(name), ...rest)
  }

  radios(name: string, ...rest: WithChoices): Html {
    return this.#form.radios(this.#at(name), ...rest)
  }

  get #isTemplate(): boolean {
    return this.#row.path.key === SPARE_INDEX
  }

  get #key(): FormField | undefined {
    const { key } = this.#list.path.field.rows!
    return key === undefined ? undefined : this.#row.at(this.#row.path.at(key))
  }

  #at(name: string): string {
    return `${this.name}.${name}`
  }

  #html(markup: string): Html {
    return html(this.name === this.#row.path.name ? markup : withPlaceholder(markup))
  }
}
