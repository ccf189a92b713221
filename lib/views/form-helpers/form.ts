import type { BindingResult } from '../../binding/binding-result.js'
import { csvAround } from '../../commands/csv-rows.js'
import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { checkOptions, quote } from '../../text/wording.js'
import { element, escapeHtml, hiddenInput, html, without, type Attributes, type Html } from '../html.js'
import { attributesIn, unboxed, type WithAttributes } from '../templates/template-arguments.js'
import type { WithChoices } from './choices.js'
import { box, boxes, input, select, textarea } from './controls.js'
import { errorList, FormField, SPARE_INDEX, type BoundField, type FormContext } from './form-field.js'
import { Groups, INDEX, rowCount, withPlaceholder } from './groups.js'
import { inputConstraints } from './input-constraints.js'
import { FormRow, type FormRowsOptions } from './rows.js'

/** What `form()` gives a template: labels, controls and errors for the fields of one command, by path. */
export class Form {
  readonly #result: BindingResult
  readonly #context: FormContext
  readonly #request: DispatcherRequest
  #latest: FormField | undefined
  #hasNewRow = false

  /** @internal */
  constructor(context: FormContext, request: DispatcherRequest) {
    this.#result = context.result
    this.#context = context
    this.#request = request
  }

  get hasErrors(): boolean {
    return this.#result.hasErrors
  }

  /** For a path that ends in `*` it has only the `errors` of the fields that match. */
  field(name: string): BoundField {
    const errors = this.#errorsMatching(name)
    if (errors) return { name: String(name), id: '', label: '', value: '', errors, constraints: { type: 'text' } }
    const field = this.#field(name)
    const { path } = field
    const value = this.#result.textsAt(path).join(path.field.separator ?? ',')
    const constraints = inputConstraints(field, value)
    return {
      name: this.#asNamed(name, path.name),
      id: this.#asNamed(name, field.id('field')),
      label: field.label,
      value,
      errors: [...field.errors],
      constraints,
      ...(field.isBarred && { disabled: true }),
    }
  }

  /** A field's label, the control that suits it and its errors. For an object, rows or a union it is a fieldset of them. */
  group(name: string, ...rest: WithAttributes): Html {
    return this.#html(name, new Groups(this.#context, false).group(this.#pathTo(String(name)), attributesIn(rest)))
  }

  /** The `group` of every field that the binder would bind, in the order of the declarations. */
  groups(): Html {
    return html(new Groups(this.#context, true).all())
  }

  /** A `<template>` with a blank row. A script adds the row by replacing `__index__` in it with a new number. */
  newRow(name: string, ...rest: WithAttributes): Html {
    return this.#html(name, new Groups(this.#context, true).newRow(this.#pathTo(String(name)), attributesIn(rest)))
  }

  /** The rows of a `field.rows` and then blank ones, each with helpers of its own, for a table of one's own. */
  rows(name: string, ...rest: [options?: FormRowsOptions | null]): FormRow[] {
    const options = attributesIn(rest as WithAttributes)
    checkOptions('rows()', options, ['spare', 'template'])
    const context = { ...this.#context, rowLabels: new Map<string, string>() }
    const list = new FormField(context, this.#pathTo(String(name)))
    const { path } = list
    if (!path.field.rows) throw new TypeError(`rows(): ${quote(String(name))} is not a field.rows().`)
    // The list's marker stands in its rows. Without any, the rows that a person has removed would be back after the next submit.
    const wasSent = this.#result.hasErrors || this.#result.owner.sentPlaces().size > 0
    const count = rowCount(list, Number(options['spare'] ?? 1)) || rowCount(list, Number(wasSent))
    const indexes = Array.from({ length: count }, (_, index) => index)
    if (options['template'] && !list.hasLockedRows) indexes.push(SPARE_INDEX)
    const form = new Form(context, this.#request)
    return indexes.map((index) => new FormRow(form, list.at(path.at(index))))
  }

  /**
   * The hidden fields that the controller needs back: a kept form's id, a wizard's page, and what `version` and `once`
   * need. Pass the form's `record` if it is not the one that the page has loaded.
   */
  state(record?: object | null): Html {
    const request = this.#request
    const fields = {
      ...this.#result.state,
      ...request.config.pages.formState(request, this.#result, record ?? undefined),
    }
    // Our pages are UTF-8, whatever the dispatcher expects of other forms.
    if (this.#request.config.charset !== 'utf-8') fields['_charset_'] = 'UTF-8'
    const inputs = Object.entries(fields).map(([name, value]) => hiddenInput(name, value))
    return html(inputs.join(''))
  }

  /** Every error, linked to its field, in the order of the declarations. Nothing if there are none. */
  summary(...rest: WithAttributes): Html {
    const { globalErrors, fieldErrors, omittedErrors, isOnPage } = this.#result
    const links = fieldErrors
      .map(({ field, message }) => ({ path: this.#result.pathTo(field), message }))
      .filter(({ path }) => isOnPage?.(path) ?? true)
      .sort((a, b) => compareDeclared(a.path, b.path))
      .map(({ path, message }) => element('a', { href: this.#linkTo(path) }, escapeHtml(this.#inRow(path, message))))
    const lines = [...globalErrors.map(({ message }) => escapeHtml(message)), ...links]
    if (lines.length === 0) return ''
    if (omittedErrors > 0) lines.push(this.#message('moreErrors', omittedErrors))
    const isStale = globalErrors.some(({ code }) => code === 'recordChanged')
    const heading = isStale ? 'recordChangedSummary' : links.length > 0 && 'errorSummary'
    const title = heading ? element('p', {}, this.#message(heading)) : ''
    const list = element('ul', {}, lines.map((line) => element('li', {}, line)).join(''))
    return html(element('div', { class: 'error-summary', role: 'alert', ...attributesIn(rest) }, title + list))
  }

  /** The text is the field's label from the messages, unless one is given. */
  label(name: string, ...rest: [text?: string | Html | Attributes | null, attributes?: Attributes | null]): Html {
    const field = this.#field(name)
    if (rest.length === 0) return this.#html(name, field.labelMarkup())
    const { text, ...given } = attributesIn(rest, typeof unboxed(rest[0]) === 'object' ? undefined : 'text')
    return this.#html(name, field.labelMarkup(text, given))
  }

  /** The messages of a field; nothing if it has none. `*` gives all the form's, and `lines*` those whose path starts so. */
  errors(name: string, ...rest: WithAttributes): Html {
    const matching = this.#errorsMatching(name)
    if (matching) return matching.length === 0 ? '' : html(errorList(matching, {}, attributesIn(rest)))
    return this.#html(name, this.#field(name).errorsMarkup(attributesIn(rest)))
  }

  /** The input that suits the field's type, with its constraints. */
  input(name: string, ...rest: WithAttributes): Html {
    return this.#html(name, input(this.#field(name), attributesIn(rest)))
  }

  password(name: string, ...rest: WithAttributes): Html {
    return this.#typed('password', name, rest)
  }

  file(name: string, ...rest: WithAttributes): Html {
    return this.#typed('file', name, rest)
  }

  /** One input, or for a list one for each value. */
  hidden(name: string, ...rest: WithAttributes): Html {
    return this.#typed('hidden', name, rest)
  }

  /** A box for a boolean, or with a `value` for one member of a list. */
  checkbox(name: string, ...rest: WithAttributes): Html {
    return this.#html(name, box(this.#field(name), 'checkbox', without(attributesIn(rest), 'type')))
  }

  textarea(name: string, ...rest: WithAttributes): Html {
    return this.#html(name, textarea(this.#field(name), attributesIn(rest)))
  }

  /** For a list it is a multiple select. Otherwise it starts with a blank option if no value is needed or chosen. */
  select(name: string, ...rest: WithChoices): Html {
    return this.#html(name, select(this.#field(name), attributesIn(rest, 'choices')))
  }

  /** A fieldset with the field's label as its legend, and a box for each choice. The attributes go on each box. */
  checkboxes(name: string, ...rest: WithChoices): Html {
    return this.#html(name, boxes(this.#field(name), 'checkbox', attributesIn(rest, 'choices')))
  }

  /** As `checkboxes`, for a single value. */
  radios(name: string, ...rest: WithChoices): Html {
    return this.#html(name, boxes(this.#field(name), 'radio', attributesIn(rest, 'choices')))
  }

  #typed(type: string, name: string, rest: WithAttributes): Html {
    return this.#html(name, input(this.#field(name), { ...attributesIn(rest), type }))
  }

  #field(name: string): FormField {
    // A label, its control and its errors come one after the other.
    if (this.#latest && this.#latest.path.name === name) return this.#latest
    return (this.#latest = new FormField(this.#context, this.#pathTo(String(name))))
  }

  /** In the template of a new row, `__index__` stands for an index. The row is written under one that no list reaches. */
  #pathTo(name: string): FieldPath {
    if (!name.includes(INDEX)) return this.#result.pathTo(name)
    this.#hasNewRow = true
    const indexIn = (list: string): unknown => (isSequence(this.#result.pathTo(list).field) ? SPARE_INDEX : INDEX)
    return this.#result.pathTo(
      name.split(`[${INDEX}]`).reduce((list, rest) => `${list}[${String(indexIn(list))}]${rest}`),
    )
  }

  /** A name, an id or markup for a path, with `__index__` where the template wrote that. */
  #asNamed(name: string, text: string): string {
    return this.#hasNewRow && String(name).includes(INDEX) ? withPlaceholder(text) : text
  }

  #html(name: string, markup: string): Html {
    return html(this.#asNamed(name, markup))
  }

  #errorsMatching(pattern: string): string[] | undefined {
    const name = String(pattern)
    if (name.at(-1) !== '*') return undefined
    return (name === '*' ? this.#result.allErrors : this.#result.fieldErrorsAt(name)).map(({ message }) => message)
  }

  /** A value that was sent under the name of its list has no control of its own. */
  #linkTo(path: FieldPath): string {
    const list = path.parent!
    const control = csvAround(path) ?? (isSequence(list.field) && this.#result.owner.sentAt(list) ? list : path)
    const id = new FormField(this.#context, control).id('link')
    this.#context.links.push({ path: control, id })
    return `#${id}`
  }

  /** An error in a CSV file names its row already. */
  #inRow(path: FieldPath, message: string): string {
    return new FormField(this.#context, csvAround(path) ?? path).inRow(message)
  }

  #message(code: string, ...args: unknown[]): string {
    return escapeHtml(this.#request.config.messages.resolve(code, args, this.#request))
  }
}

function compareDeclared(a: FieldPath, b: FieldPath): number {
  const fork = a.steps.findIndex((step, index) => step.key !== b.steps[index]?.key)
  const [left, right] = [a.steps[fork], b.steps[fork]]
  if (!left || !right) return a.steps.length - b.steps.length
  if (typeof left.key === 'number') return left.key - (right.key as number)
  return left.parent!.field.item ? left.name.localeCompare(right.name, 'en') : left.position - right.position
}
