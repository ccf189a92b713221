import type { BindingResult } from '../../binding/binding-result.js'
import type { Conversion } from '../../binding/conversion.js'
import type { FieldFilter } from '../../binding/field-filter.js'
import { isFile, isSequence, type FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import type { InputConstraints } from '../../commands/scalar.js'
import { quote } from '../../text/wording.js'
import { attribute, contentOf, element, escapeHtml, NO_ATTRIBUTES, withAttributes, type Attributes } from '../html.js'
import type { FieldIds, Part } from './field-ids.js'
import { namesOf, type FieldNames, type Labels } from './field-names.js'
import type { Gaps } from './gaps.js'
import type { SummaryLink } from './summary-links.js'

/** Everything about one field, for markup of one's own. */
export interface BoundField {
  readonly name: string
  readonly id: string
  readonly label: string
  /** As typed if it was rejected, else printed by the field's editor. Empty for a secret. */
  readonly value: string
  /** The messages of its errors. */
  readonly errors: readonly string[]
  readonly constraints: InputConstraints
  /** Set if the field is barred from binding, so that a value for it would be dropped. */
  readonly disabled?: true
}

/** What the fields of one `form()` share. */
export interface FormContext {
  readonly result: BindingResult
  readonly ids: FieldIds
  readonly labels: Labels
  readonly gaps: Gaps
  /** Those that the summaries of the page have written. */
  readonly links: SummaryLink[]
  /** Those of the actions to which the form may be sent. None if one of them binds every field. */
  readonly filters: readonly FieldFilter[]
  /** The parameters that steer the form's controller, such as `_cancel`. */
  readonly reserved: readonly string[]
  /** Set for the helpers of a row, whose controls say which row they are in: the texts that its labels were given. */
  readonly rowLabels?: Map<string, string>
}

/** The index under which the template of a new row is written, before it is replaced. */
export const SPARE_INDEX = 987_654_321_012

const NO_ERRORS: readonly string[] = Object.freeze([])

/** One field of one form: what its label, its control and its errors have in common. */
export class FormField {
  readonly result: BindingResult
  readonly conversion: Conversion
  #names: FieldNames | undefined

  constructor(
    readonly form: FormContext,
    readonly path: FieldPath,
  ) {
    this.result = form.result
    this.conversion = form.result.owner.conversion
  }

  get names(): FieldNames {
    return (this.#names ??= namesOf(this.path, this.form.ids.objectName))
  }

  get label(): string {
    return this.form.labels.of(this.path).text
  }

  /** The label of one of the field's values. */
  labelFor(value: string): string {
    return this.form.labels.ofValue(this.path, value)
  }

  /** For an element of a collection: what a person calls it, such as "Line 2". */
  get rowName(): string {
    const { parent, key } = this.path
    return this.text(
      'rowLegend',
      this.form.labels.ofRow(parent!),
      typeof key === 'number' ? String(this.rowNumber) : key,
    )
  }

  /** Counted from 1. The template of a new row has a mark for the script to replace, which differs with each depth. */
  get rowNumber(): number | string {
    const { parent, key } = this.path
    return key === SPARE_INDEX ? `__number${parent!.name.split('[').length}__` : (key as number) + 1
  }

  /** A text after the names of the rows that this field is in, as in "Line 2: Quantity". */
  inRow(text: string): string {
    if (this.path.name === this.path.bare) return text
    const rows = this.path.steps.filter(({ parent, field }) => parent!.field.item && !field.scalar)
    return rows.reduceRight((rest, row) => this.text('inRow', this.at(row).rowName, rest), text)
  }

  /** The accessible name of a control in a row; of one box among several, with the label of its `choice`. */
  nameInRow(choice?: unknown): string | undefined {
    const { rowLabels } = this.form
    if (!rowLabels) return undefined
    const label = rowLabels.get(this.path.name) ?? this.label
    return this.inRow(choice === undefined ? label : this.text('inRow', label, choice))
  }

  /** Whether `writableIf` bars adding and removing the rows of this list. */
  get hasLockedRows(): boolean {
    const { filters } = this.form
    return filters[0]?.locks !== undefined && !filters.some((filter) => filter.isOpen(this.path))
  }

  /** Whether a value that is sent for this field would be dropped or refused. */
  get isBarred(): boolean {
    return this.isLocked || this.isLeftOut
  }

  /** Whether the lists of fields bar it, so that `groups()` leaves it out. */
  get isLeftOut(): boolean {
    const { filters } = this.form
    return filters.length > 0 && !filters.some((filter) => filter.unlocked.permits(this.path))
  }

  /** Whether `writableIf` bars it. The tag of a union is barred too while its member holds a value that is. */
  get isLocked(): boolean {
    const { path, result } = this
    const locks = this.form.filters[0]?.locks
    if (!locks) return false
    return (
      locks.cover(path) ||
      (path.field.tagOf !== undefined && locks.areIn(path.parent!.memberOf!, path.parent!.valueIn(result.target)))
    )
  }

  get value(): unknown {
    return this.#isOthers ? undefined : this.path.valueIn(this.result.target)
  }

  /** The texts of the value: one for each element of a list, else one. What was rejected is as it was typed. */
  get shownTexts(): readonly string[] {
    return this.#isOthers && this.path.valueIn(this.result.target) != null ? [] : this.result.textsAt(this.path)
  }

  /** The messages. One control stands for a whole list of single values, so it has those of the elements too. */
  get errors(): readonly string[] {
    const { result, path } = this
    if (!result.hasErrors || this.#isOthers) return NO_ERRORS
    if (path.field.csv)
      return result.fieldErrors
        .filter(({ field }) => `${field}[`.startsWith(`${path.name}[`))
        .map(({ message }) => message)
    const ofElements = isSequence(path.field) && path.field.item!.scalar ? result.errorsAt(path, true) : []
    return [...result.errorsAt(path), ...ofElements].map(({ message }) => message)
  }

  /** Whether the command holds another member of a union, which has another shape under this name. */
  get #isOthers(): boolean {
    const { path } = this
    return path.isInUnion && shapeOf(path.in(this.result.target).field) !== shapeOf(path.field)
  }

  /** Whether this is a list whose values are sent one by one, as they are unless an editor reads the whole. */
  get isRepeated(): boolean {
    const { field } = this.path
    return isSequence(field) && !field.separator && !field.csv && !this.conversion.editorAt(this.path)
  }

  /** What controls for text show: one text, or for a list one for each value. */
  texts(): readonly string[] {
    const { path, isRepeated } = this
    const single = isRepeated || path.field.separator ? path.at(0) : path
    if (!single.field.scalar && !this.conversion.editorAt(single)) {
      const example = single.at(Object.keys(single.field.fields ?? {})[0] ?? 0).name
      throw new TypeError(`${quote(path.name)} is not a single value. Name a part, as in ${quote(example)}.`)
    }
    const texts = this.shownTexts
    if (isRepeated) return this.form.gaps.without(path, texts)
    return texts.length === 1 ? texts : [texts.join(path.field.separator ?? ',')]
  }

  /** Another field of the same form. */
  at(path: FieldPath): FormField {
    return new FormField(this.form, path)
  }

  id(part: Part): string {
    return this.form.ids.of(this.names.id, part, this.path.field.scalar?.isCheckbox === true)
  }

  /** A built-in message, escaped. */
  message(code: string, ...args: unknown[]): string {
    return escapeHtml(this.text(code, ...args))
  }

  /** A built-in message, as plain text. */
  text(code: string, ...args: unknown[]): string {
    const { messages, context } = this.conversion.config
    return messages.resolve(code, args, context)
  }

  /** The `<label>`, with the field's own text unless one is given. */
  labelMarkup(text?: unknown, given: Attributes = NO_ATTRIBUTES): string {
    if (typeof text === 'string') this.form.rowLabels?.set(this.path.name, text)
    const end = text == null ? this.form.labels.of(this.path).end : `${contentOf(text)}</label>`
    const start = this.#withId(this.names.label, this.id('label'))
    return given === NO_ATTRIBUTES ? start + end : `${withAttributes(start.slice(0, -1), given)}>${end}`
  }

  /** The messages in their element; nothing if there are none. */
  errorsMarkup(given?: Attributes): string {
    const { errors } = this
    return errors.length === 0 ? '' : errorList(errors, { id: errorsId(this.id('errors')) }, given)
  }

  /**
   * The tag that `start` opens, such as `<select`: with the field's id and name, the control's `own` attributes, those
   * `given` by the template over them, and the tie to its errors.
   */
  control(start: string, own: string, given: Attributes, id: string = this.id('control')): string {
    if (this.form.rowLabels) own += attribute('aria-label', this.nameInRow())
    const usual = this.#withId(this.names.attributes, id) + (this.isBarred ? `${own} disabled` : own)
    const markup = withAttributes(start + usual, given)
    if (this.errors.length === 0) return `${markup}>`
    return `${withAttributes(markup, { 'aria-invalid': 'true', 'aria-describedby': describedBy(given, errorsId(id)) })}>`
  }

  /** Markup with the field's usual id, or with that of a second form on the page. */
  #withId(markup: string, id: string): string {
    return id === this.names.id ? markup : markup.replace(`"${this.names.id}"`, `"${id}"`)
  }

  /** Whether a control with these attributes is disabled, so that a browser sends nothing for it. */
  isDisabled(given: Attributes): boolean {
    const disabled = 'disabled' in given ? given['disabled'] : this.isBarred
    return disabled != null && disabled !== false
  }
}

/** Fields of one shape can share a control: a `file`, any `text`, or the kind of an object or a collection. */
export function shapeOf(field: FieldDefinition): string {
  return isFile(field) ? 'file' : (isSequence(field) ? field.item! : field).scalar ? 'text' : field.kind
}

/** The element that shows messages. */
export function errorList(messages: readonly string[], own: Attributes, given: Attributes | undefined): string {
  return element('span', { ...own, class: 'field-errors', ...given }, messages.map(escapeHtml).join('<br>'))
}

/** The `aria-describedby` among some attributes, with one more id. */
export function describedBy(attributes: Attributes, id: string): string {
  return [attributes['aria-describedby'], id].filter(Boolean).join(' ')
}

/** The id of the element that holds the errors of a control. */
export function errorsId(controlId: string): string {
  return `${controlId}--errors`
}
