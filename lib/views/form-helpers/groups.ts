import { REMOVE } from '../../binding/assignments.js'
import { FieldFilter } from '../../binding/field-filter.js'
import { isMap, isRequired, isSecret, isSequence, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { quote } from '../../text/wording.js'
import { contentOf, element, escapeHtml, html, NO_ATTRIBUTES, without, type Attributes } from '../html.js'
import { hasChoices } from './choices.js'
import { box, boxes, hasLines, input, select, textarea } from './controls.js'
import { errorsId, FormField, shapeOf, SPARE_INDEX, type FormContext } from './form-field.js'
import { usualType } from './input-constraints.js'
import { marker, markerName } from './markers.js'
import { isPicker } from './picker.js'

/** What stands for a row's index in the template of a new row. */
export const INDEX = '__index__'
/** A longer text gets a textarea. */
const ONE_LINE = 255
/** For a name that the members of a union declare in different ways. */
const NO_LIMITS = {
  minlength: false,
  maxlength: false,
  pattern: false,
  min: false,
  max: false,
  step: false,
  inputmode: false,
}

/** Writes whole fields, each with its label, the control that suits it and its errors, and the fields below them. */
export class Groups {
  /** Leaves out what the binder would not bind, and what is on another page of a wizard. */
  readonly #filter: FieldFilter | undefined
  /** The objects that are being written. The application's own may point back at each other. */
  readonly #open = new Set<unknown>()

  constructor(
    private readonly form: FormContext,
    private readonly isFiltered: boolean,
  ) {
    const { root, owner, pageFields: scope } = form.result
    const { allowedFields, disallowedFields } = owner
    this.#filter = isFiltered ? FieldFilter.of(root, { allowedFields, disallowedFields, scope }) : undefined
  }

  /** Every field of the command. */
  all(): string {
    const { root, target } = this.form.result
    this.#open.add(target)
    return this.#each(root.properties, NO_ATTRIBUTES)
  }

  /** One field. The attribute `label` replaces its label, `spare` is the number of blank rows, and the rest go on its controls. */
  group(path: FieldPath, attributes: Attributes): string {
    const field = new FormField(this.form, path)
    const { label = this.#labelOf(field), spare } = attributes
    const given = without(attributes, 'label', 'spare')
    const { scalar, item, union, rows } = path.field
    // An unticked box sends nothing, so each boolean of a list needs a name of its own.
    const isBoxes = field.isRepeated && item!.scalar?.isCheckbox && given['type'] == null && given['choices'] == null
    if (
      scalar ||
      path.field.csv ||
      (isSequence(path.field) && item!.scalar && !isBoxes) ||
      field.conversion.editorAt(path)
    ) {
      return this.#shows(field) ? this.#single(field, label, given) : ''
    }
    const { value } = field
    if (this.#open.has(value) || this.#wouldNeverEnd(field)) return ''
    if (value != null) this.#open.add(value)
    const parts = rows
      ? this.#rows(field, Number(spare ?? 1), given)
      : union
        ? this.#union(field, given)
        : this.#each(item ? this.#elements(field) : path.properties, given)
    this.#open.delete(value)
    return parts && fieldset(field, { class: 'fields', 'data-rows': rows && path.name }, label, parts)
  }

  /** The `<template>` of a row, in whose names and ids a script replaces `__index__` with a number. */
  newRow(list: FieldPath, given: Attributes): string {
    if (!list.field.rows) throw new TypeError(`newRow(): ${quote(list.name)} is not a field.rows().`)
    const row = this.#row(new FormField(this.form, list), SPARE_INDEX, given)
    return element('template', { 'data-new-row': list.name }, withPlaceholder(row))
  }

  #shows({ path, isLeftOut }: FormField): boolean {
    return !this.isFiltered || (!isLeftOut && (this.#filter?.permits(path) ?? true))
  }

  #elements({ path, value }: FormField): readonly FieldPath[] {
    this.form.gaps.checkSent()
    const elements = path.entriesOf(value).map(([element]) => element)
    return isSequence(path.field) ? this.form.gaps.without(path, elements) : elements
  }

  #each(paths: readonly FieldPath[], given: Attributes): string {
    let markup = ''
    for (const path of paths) markup += this.group(path, given)
    return markup
  }

  #single(field: FormField, label: unknown, attributes: Attributes): string {
    const { path } = field
    const { type } = attributes
    const given = without(attributes, 'type')
    const isChoice = given['choices'] != null || hasChoices(path)
    const control = type ?? (isChoice ? (field.isRepeated || path.field.separator ? 'checkbox' : 'select') : undefined)
    const isBox = path.field.scalar?.isCheckbox && (control ?? 'checkbox') === 'checkbox'
    let markup: string
    if (isBox) {
      markup = `${box(field, 'checkbox', given, !isUnset(field))} ${labelFor(field, label, given)}`
    } else if (control === 'checkbox' || control === 'radio') {
      const none = control === 'radio' && path.field.isOptional ? html(field.message('blankChoice')) : undefined
      markup = boxes(field, control, { legend: label, ...yesOrNo(field, given) }, none)
    } else if (control === 'hidden') return input(field, attributes) + field.errorsMarkup()
    else {
      markup = `${labelFor(field, label, given)} `
      if (control === 'select') markup += select(field, yesOrNo(field, given))
      else if (control === 'textarea' || (!control && needsTextarea(field, given))) markup += textarea(field, given)
      else if (!field.isRepeated || isPicker(field)) markup += input(field, attributes)
      else
        markup += input(
          field,
          { ...given, type: type ?? usualType(field.at(path.first), '') },
          isRequired(path.field.item!),
        )
    }
    const errors = field.errorsMarkup()
    return `<div class="${isBox ? 'field field-checkbox' : 'field'}">${markup}${errors && ` ${errors}`}</div>\n`
  }

  /** The rows that there are, then blank ones, so that rows can be added without a script. */
  #rows(list: FormField, spare: number, given: Attributes): string {
    const count = rowCount(list, spare)
    let rows = ''
    for (let index = 0; index < count; index++) rows += this.#row(list, index, given)
    // A list of allowed fields may name the fields of the rows, and not the rows themselves.
    return count > 0 && rows === '' ? '' : marker(list, { disabled: list.hasLockedRows, ...given }) + rows
  }

  #row(list: FormField, index: number, given: Attributes): string {
    const { key, removedBy } = list.path.field.rows!
    const row = list.at(list.path.at(index))
    const { value } = row
    if (this.#open.has(value)) return ''
    if (value != null) this.#open.add(value)
    const parts = this.#each(
      row.path.properties.filter((path) => path.key !== key && path.key !== removedBy),
      given,
    )
    this.#open.delete(value)
    if (parts === '') return ''
    const keyField = key === undefined ? undefined : row.at(row.path.at(key))
    const keyInput = keyField ? input(keyField, { type: 'hidden', form: given['form'] }) + keyField.errorsMarkup() : ''
    // A blank row is dropped as it is.
    const remover =
      value == null
        ? ''
        : removedBy === undefined
          ? this.#removeField(row, given)
          : this.group(row.path.at(removedBy), given)
    const { label } = list
    const legend =
      value == null ? row.message('newRowLegend', label) : row.message('rowLegend', label, String(index + 1))
    return fieldset(row, { class: 'field-row', 'data-row': list.path.name }, html(legend), keyInput + parts + remover)
  }

  #removeField(row: FormField, given: Attributes): string {
    const markup = this.removeBox(row, given)
    return markup && `<div class="field field-checkbox">${markup}</div>\n`
  }

  /** The labelled box that removes a row. `own` are further attributes for it. */
  removeBox(row: FormField, { form, disabled }: Attributes, own?: Attributes): string {
    const name = markerName(row)
    const list = row.path.parent!
    const isKey = (leaf: FieldPath): boolean => leaf.key === list.field.rows!.key && leaf.parent!.name === row.path.name
    const mayRemove = (filter: FieldFilter | undefined): boolean =>
      filter?.mayReplace(row.path, row.value, isKey) ?? true
    const isLocked = row.isLocked || (this.form.filters.length > 0 && !this.form.filters.some(mayRemove))
    if (name === undefined || (this.isFiltered && (isLocked || !mayRemove(this.#filter)))) return ''
    const tick = element('input', {
      type: 'checkbox',
      name,
      value: REMOVE,
      form,
      disabled: disabled ?? isLocked,
      ...own,
    })
    return `<label class="field-remove">${tick} ${row.message('removeRow')}</label>`
  }

  /** Radios for the tag, the fields that members share, then a fieldset for each member. A stylesheet may hide the others. */
  #union(field: FormField, given: Attributes): string {
    const { path } = field
    const tag = field.at(path.at(path.field.union!.tag))
    const declarations = bySharingKey([...path.members.values()].flatMap((member) => member.properties.slice(1)))
    let markup = ''
    if (this.#shows(tag)) {
      const none = isRequired(path.field) && !path.isMovable ? undefined : html(field.message('blankChoice'))
      markup = `<div class="field">${boxes(tag, 'radio', given, path.field.createDefault ? undefined : none)}${tag.errorsMarkup()}</div>\n`
    }
    for (const paths of declarations.values()) markup += this.#shared(paths, given)
    for (const [name, member] of path.members) {
      const isOwn = (own: FieldPath): boolean => declarations.get(sharingKey(own))?.length === 1
      const parts = this.#each(member.properties.filter(isOwn), given)
      const legend = element('legend', {}, escapeHtml(tag.labelFor(name)))
      if (parts) markup += `${element('fieldset', { class: 'field-member', 'data-member': name }, legend + parts)}\n`
    }
    return markup
  }

  /** What several members of a union declare under one name. Objects of different classes have the fields of them all. */
  #shared(paths: readonly FieldPath[], given: Attributes): string {
    if (paths.length === 1) return ''
    const held = paths[0]!.in(this.form.result.target)
    const path = paths.some(({ field }) => field === held.field) ? held : paths[0]!
    const isOneClass = paths.every(({ field }) => field.command?.() === path.field.command?.())
    if (isOneClass || paths.some((one) => one.isRecurring)) return this.group(path, { ...commonTo(paths), ...given })
    const parts = [...bySharingKey(paths.flatMap(({ properties }) => properties)).values()]
      .map((alike) => this.#shared(alike, given) || this.group(alike[0]!, given))
      .join('')
    return parts && fieldset(new FormField(this.form, path), { class: 'fields' }, undefined, parts)
  }

  /** An element has its collection's label, so its number or key is added. */
  #labelOf(field: FormField): unknown {
    const { parent, key } = field.path
    if (!parent!.field.item) return undefined
    return html(
      field.message('rowLegend', field.at(parent!).label, isMap(parent!.field) ? key : String((key as number) + 1)),
    )
  }

  /** A class that contains itself is followed only as far as there are objects. */
  #wouldNeverEnd({ path, result }: FormField): boolean {
    return (path.field.item ? path.first : path).isRecurring && path.parent!.valueIn(result.target) == null
  }
}

/** How many rows a page shows of a list: those that it holds, and `spare` blank ones within its limits. */
export function rowCount(list: FormField, spare: number): number {
  const { minItems = 0, maxItems = Infinity } = list.path.field.constraints
  const held = (list.value as unknown[] | null | undefined)?.length ?? 0
  return list.hasLockedRows ? held : Math.max(held, Math.min(Math.max(held + spare, minItems), maxItems))
}

/** Markup that was written for the spare index, with `__index__` in its place. */
export function withPlaceholder(markup: string): string {
  return markup.replaceAll(String(SPARE_INDEX), INDEX)
}

function fieldset(field: FormField, attributes: Attributes, label: unknown, parts: string): string {
  const id = field.id('control')
  const errors = field.errorsMarkup()
  const legend = `<legend>${contentOf(label ?? field.label)}</legend>\n`
  return `${element('fieldset', { id, ...attributes, ...(errors && { 'aria-describedby': errorsId(id), tabindex: -1 }) }, legend + errors + parts)}\n`
}

function labelFor(field: FormField, label: unknown, { id }: Attributes): string {
  return field.labelMarkup(label, id == null ? undefined : { for: id })
}

/** The attributes with the choices of a boolean, in words unless the application has messages such as `gift.true`. */
function yesOrNo(field: FormField, given: Attributes): Attributes {
  if (!field.path.field.scalar?.isCheckbox) return given
  const choices = [true, false].map((value) => {
    const label = field.labelFor(String(value))
    return [value, label === String(value) ? html(field.message(value ? 'yesChoice' : 'noChoice')) : label]
  })
  return { choices, ...given }
}

/** An optional boolean that has no value needs no marker, which would turn it into `false` when the form is saved. */
function isUnset({ path: { field }, value }: FormField): boolean {
  return value == null && field.isOptional && !field.createDefault
}

/** An input would drop the line breaks of a text. */
function needsTextarea({ path: { field }, value }: FormField, given: Attributes): boolean {
  const { scalar, secret } = field.item ?? field
  if (!scalar?.isText || secret) return scalar?.isJson === true
  if (field.item) return [...((value ?? []) as Iterable<unknown>)].some(hasLines)
  const { maxLength = 0, format, pattern } = field.constraints
  return hasLines(value) || given['rows'] != null || (maxLength > ONE_LINE && !format && !pattern)
}

/** The members of a union share the control for a name, unless one needs a file, an object or a collection there. */
function sharingKey({ key, field }: FieldPath): string {
  return `${key} ${shapeOf(field)}`
}

function bySharingKey(paths: readonly FieldPath[]): Map<string, FieldPath[]> {
  const alike = new Map<string, FieldPath[]>()
  for (const path of paths) alike.set(sharingKey(path), [...(alike.get(sharingKey(path)) ?? []), path])
  return alike
}

/** One control serves all the members that have a name, so it may insist only on what holds for them all. */
function commonTo(paths: readonly FieldPath[]): Attributes {
  if (paths.some(({ field }) => isSecret(field))) return { ...NO_LIMITS, type: 'password' }
  const summary = ({ kind, constraints, choices }: FieldDefinition): string =>
    JSON.stringify([kind, constraints, choices])
  const isAlike = paths.every(({ field }) => !field.scalar || summary(field) === summary(paths[0]!.field))
  return isAlike ? {} : { ...NO_LIMITS, type: 'text' }
}
