import type { BindingResult } from '../../binding/binding-result.js'
import { labelOf } from '../../binding/message-codes.js'
import type { FieldPath } from '../../commands/field-path.js'
import type { MessageSource } from '../../messages/message-source.js'
import type { TextContext } from '../../text/locale.js'
import { element, escapeHtml, flat } from '../html.js'

/** Writes a field's control for a value; `undefined` if that value needs other markup. */
export type PreparedControl = (value: unknown, context: TextContext) => string | undefined

const latest = new WeakMap<FieldPath, Map<string, FieldNames>>()

/** What a field is called on a page: its id, its label and those of its values. They are worked out once for each locale. */
export class FieldNames {
  /** Such as `order-lines-0-sku`. */
  readonly id: string
  readonly label: string
  /** The `<label>` of a page's first form. */
  readonly labelMarkup: string
  /** The usual name of the field's marker. */
  readonly marker: string
  /** The field's controls, by the helpers that have written one. */
  readonly controls: Partial<Record<string, PreparedControl>> = {
    input: undefined,
    textarea: undefined,
    select: undefined,
    checkbox: undefined,
  }
  readonly #valueLabels = new Map<string, string>()

  private constructor(
    private readonly path: FieldPath,
    readonly formName: string,
    private readonly objectName: string,
    private readonly messages: MessageSource,
    private readonly locale: string,
  ) {
    this.id = [formName, ...path.steps.map(({ key }) => String(key))].map(slug).join('-')
    this.label = messages.message(labelOf(path, objectName), undefined, locale)
    this.labelMarkup = flat(element('label', { for: this.id }, escapeHtml(this.label)))
    this.marker = `_${path.name}`
  }

  /** `formName` is the command's name in the model, with which the id starts. */
  static of(result: BindingResult, path: FieldPath, formName: string): FieldNames {
    const { objectName, conversion } = result.owner
    const { messages, context } = conversion.config
    const { locale } = context
    let byLocale = latest.get(path)
    const known = byLocale?.get(locale)
    if (known?.objectName === objectName && known.formName === formName && known.messages === messages) return known
    // An interceptor may take the locale from the request.
    if (!byLocale || byLocale.size >= 16) latest.set(path, (byLocale = new Map()))
    const names = new FieldNames(path, formName, objectName, messages, locale)
    byLocale.set(locale, names)
    return names
  }

  /** The label of one of the field's values: the message for `status.PAID`, or else the value. */
  labelFor(value: string): string {
    let label = this.#valueLabels.get(value)
    if (label !== undefined) return label
    const codes = labelOf(this.path, this.objectName).codes.map((code) => `${code}.${value}`)
    label = this.messages.message({ codes, message: value }, undefined, this.locale)
    // Any other value may be a visitor's text.
    const { choices, scalar } = this.path.field.item ?? this.path.field
    const isDeclared =
      choices && [value, Number(value), value === 'true'].some((one) => String(one) === value && scalar!.fits(one))
    if (isDeclared) this.#valueLabels.set(value, label)
    return label
  }
}

/** Different keys give different slugs, and none holds a dash or is empty. */
export function slug(key: string): string {
  return key.replace(/[^A-Za-z\d]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`) || '_'
}
