import type { BindingResult } from '../../binding/binding-result.js'
import type { Conversion } from '../../binding/conversion.js'
import { labelOf } from '../../binding/message-codes.js'
import { isSequence } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { quote } from '../../text/wording.js'
import { unboxed } from '../templates/template-arguments.js'

/** Values, `[value, label]` pairs or `{ value, label }` objects in a list; or labels by value, in an object or a map. */
export type Choices = Iterable<unknown> | Readonly<Record<string, unknown>>

/** What a template offers. As in Spring's tags, `itemValue` and `itemLabel` name the properties of rows. */
export interface ChoiceOptions {
  readonly choices?: unknown
  readonly itemValue?: unknown
  readonly itemLabel?: unknown
}

/** One option of a select, or one of a group of boxes. */
export interface Option {
  readonly value: string
  readonly label: unknown
  readonly isChosen: boolean
}

/**
 * The options for the field at `path`. Without choices, an enum offers its values, labelled by messages such as
 * `status.PAID`. A value that the field holds is offered even if it is no choice, so that showing a form never loses it.
 */
export function optionsOf(result: BindingResult, path: FieldPath, offer: ChoiceOptions): Option[] {
  const { conversion, objectName } = result.owner
  const { messages, context } = conversion.config
  const single = isSequence(path.field) ? path.at(0) : path
  const choices = offer.choices ?? single.field.choices
  if (typeof unboxed(choices) !== 'object')
    throw new TypeError(`The field ${quote(path.name)} needs a list of choices.`)

  const { codes } = labelOf(path, objectName)
  const labelFor = (value: string): string =>
    messages.resolve({ codes: codes.map((code) => `${code}.${value}`), message: value }, undefined, context)
  const held = new Set(result.textsAt(path).filter((text) => text !== ''))
  const options = pairsOf(choices as Choices, offer).map(([choice, label]) => {
    const value = printChoice(conversion, single, unboxed(choice))
    return { value, label: label ?? labelFor(value), isChosen: held.has(value) }
  })
  for (const { value } of options) held.delete(value)
  return [...options, ...[...held].map((value) => ({ value, label: labelFor(value), isChosen: true }))]
}

function pairsOf(
  choices: Choices,
  { itemValue, itemLabel }: ChoiceOptions,
): (readonly [value: unknown, label?: unknown])[] {
  if (!(Symbol.iterator in choices)) return Object.entries(choices)
  return [...choices].map((choice) => {
    if (Array.isArray(choice)) return [choice[0], choice[1]]
    if (typeof choice !== 'object' || choice === null) return [choice]
    if (itemValue == null && itemLabel == null) {
      return 'value' in choice && 'label' in choice ? [choice.value, choice.label] : [choice]
    }
    return [itemValue == null ? choice : propertyOf(choice, itemValue), itemLabel && propertyOf(choice, itemLabel)]
  })
}

function propertyOf(row: object, name: unknown): unknown {
  const key = String(name)
  if (key in row) return Reflect.get(row, key)
  throw new TypeError(`A choice has no property ${quote(key)}.`)
}

/** A choice as the field's editor writes it. An object's keys are text, so `{ 1000: '…' }` may stand for a number. */
function printChoice(conversion: Conversion, path: FieldPath, choice: unknown): string {
  if (typeof choice === 'object' && choice !== null) {
    const text = conversion.print(path, choice)
    if (text !== '') return text
    throw new TypeError(`A choice is not a value of ${quote(path.name)}. For rows, give itemValue and itemLabel.`)
  }
  const text = choice == null ? '' : String(choice as string)
  const { context } = conversion.config
  const { scalar } = path.field
  const value = text === '' ? undefined : scalar?.plain?.read(text, context)
  return scalar?.fits(value) && scalar.plain!.print(value, context) === text ? conversion.print(path, value) : text
}
