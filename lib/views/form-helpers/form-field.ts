import type { BindingResult } from '../../binding/binding-result.js'
import { labelOf } from '../../binding/message-codes.js'
import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { quote } from '../../text/wording.js'
import type { FieldIds, Part } from './field-ids.js'
import type { Attributes } from '../html.js'

/** One field of one form: what its label, its control and its errors have in common. */
export class FormField {
  constructor(
    readonly result: BindingResult,
    readonly path: FieldPath,
    private readonly ids: FieldIds,
    /** The parameters that steer the form's controller, such as `_cancel`. */
    readonly reserved: readonly string[] = [],
  ) {}

  get label(): string {
    const { messages, context } = this.result.owner.conversion.config
    return messages.resolve(labelOf(this.path, this.result.objectName), undefined, context)
  }

  /** The messages. One control stands for a whole list of single values, so it has those of the elements too. */
  get errors(): string[] {
    const { name, field } = this.path
    const hasElements = isSequence(field) && field.item!.scalar !== undefined
    return this.result.fieldErrors
      .filter((error) => error.field === name || (hasElements && error.field.startsWith(`${name}[`)))
      .map(({ message }) => message)
  }

  /** Whether this is a list whose values are sent one by one, as they are unless an editor reads the whole. */
  get isRepeated(): boolean {
    return isSequence(this.path.field) && !this.#hasEditor(this.path)
  }

  /** What controls for text show: one text, or for a list one for each value. */
  texts(): readonly string[] {
    const single = this.isRepeated ? this.path.at(0) : this.path
    if (!single.field.scalar && !this.#hasEditor(single)) {
      const example = single.at(Object.keys(single.field.command?.().fields ?? {})[0] ?? 0).name
      throw new TypeError(`${quote(this.path.name)} is not a single value. Name a part, as in ${quote(example)}.`)
    }
    const texts = this.result.textsAt(this.path)
    return this.isRepeated ? texts : [texts.join(',')]
  }

  id(part: Part): string {
    return this.ids.of(this.path, part)
  }

  /** The attributes of a control: its `own`, those `given` by the template over them, and the tie to its errors. */
  control(own: Attributes, given: Attributes, id: string = this.id('control')): Attributes {
    const attributes = { type: own['type'], id, name: this.path.name, ...own, ...given }
    if (this.errors.length === 0) return attributes
    const describedBy = [given['aria-describedby'], errorsId(id)].filter(Boolean).join(' ')
    return { ...attributes, 'aria-invalid': 'true', 'aria-describedby': describedBy }
  }

  #hasEditor(path: FieldPath): boolean {
    return this.result.owner.conversion.editorAt(path) !== undefined
  }
}

/** The id of the element that holds the errors of a control. */
export function errorsId(controlId: string): string {
  return `${controlId}--errors`
}
