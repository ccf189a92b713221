import type { BindingResult } from '../../binding/binding-result.js'
import type { Conversion } from '../../binding/conversion.js'
import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { quote } from '../../text/wording.js'
import { contentOf, element, escapeHtml, type Attributes } from '../html.js'
import { FieldIds, type Part } from './field-ids.js'
import { FieldNames } from './field-names.js'

/** What the fields of one `form()` share. */
export interface FormContext {
  readonly result: BindingResult
  readonly ids: FieldIds
  /** The parameters that steer the form's controller, such as `_cancel`. */
  readonly reserved: readonly string[]
}

const NO_ERRORS: readonly string[] = Object.freeze([])

/** One field of one form: what its label, its control and its errors have in common. */
export class FormField {
  readonly result: BindingResult
  readonly conversion: Conversion
  #names: FieldNames | undefined

  constructor(
    readonly form: FormContext,
    readonly path: FieldPath,
    /** Stands in for the value that the command holds. */
    private readonly held?: { readonly value: unknown },
  ) {
    this.result = form.result
    this.conversion = form.result.owner.conversion
  }

  get names(): FieldNames {
    return (this.#names ??= FieldNames.of(this.result, this.path, this.form.ids.objectName))
  }

  get value(): unknown {
    return this.held ? this.held.value : this.path.valueIn(this.result.target)
  }

  /** The texts of the value: one for each element of a list, else one. What was rejected is as it was typed. */
  get shownTexts(): readonly string[] {
    return this.held ? [this.conversion.print(this.path, this.held.value)] : this.result.textsAt(this.path)
  }

  /** The messages. One control stands for a whole list of single values, so it has those of the elements too. */
  get errors(): readonly string[] {
    const { result, path } = this
    if (!result.hasErrors) return NO_ERRORS
    const ofElements = isSequence(path.field) && path.field.item!.scalar ? result.errorsAt(path, true) : []
    return [...result.errorsAt(path), ...ofElements].map(({ message }) => message)
  }

  /** Whether this is a list whose values are sent one by one, as they are unless an editor reads the whole. */
  get isRepeated(): boolean {
    return isSequence(this.path.field) && !this.path.field.separator && !this.conversion.editorAt(this.path)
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
    return isRepeated || texts.length === 1 ? texts : [texts.join(path.field.separator ?? ',')]
  }

  /** Another field of the same form. */
  at(path: FieldPath): FormField {
    return new FormField(this.form, path)
  }

  /** This field with another value, on a page of its own. */
  holding(value: unknown): FormField {
    return new FormField({ ...this.form, ids: new FieldIds(this.form.ids.objectName, new Map()) }, this.path, { value })
  }

  id(part: Part): string {
    return this.form.ids.of(this.names.id, part, this.path.field.scalar?.isCheckbox === true)
  }

  /** A built-in message, escaped. */
  message(code: string, ...args: unknown[]): string {
    const { messages, context } = this.conversion.config
    return escapeHtml(messages.resolve(code, args, context))
  }

  /** The `<label>`, with the field's own text unless one is given. */
  labelMarkup(text?: unknown, given?: Attributes): string {
    const { names } = this
    const id = this.id('label')
    if (text == null && !given && id === names.id) return names.labelMarkup
    return element('label', { for: id, ...given }, contentOf(text ?? names.label))
  }

  /** The messages in their element; nothing if there are none. */
  errorsMarkup(given?: Attributes): string {
    const { errors } = this
    return errors.length === 0 ? '' : errorList(errors, { id: errorsId(this.id('errors')) }, given)
  }

  /** The attributes of a control: its `own`, those `given` by the template over them, and the tie to its errors. */
  control(own: Attributes, given: Attributes, id: string = this.id('control')): Attributes {
    const attributes = Object.assign({ type: own['type'], id, name: this.path.name }, own, given)
    if (this.errors.length === 0) return attributes
    return { ...attributes, 'aria-invalid': 'true', 'aria-describedby': describedBy(given, errorsId(id)) }
  }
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
