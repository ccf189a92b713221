import type { BindingResult } from '../binding/binding-result.js'
import { labelOf } from '../binding/message-codes.js'
import { isSequence } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { quote } from '../text/wording.js'

/** Values, `[value, label]` pairs or `{ value, label }` objects in a list; or labels by value, in an object or a map. */
export type Choices = Iterable<unknown> | Readonly<Record<string, unknown>>

/** One option of a select, or one of a group of boxes. */
export interface Option {
  readonly value: string
  readonly label: unknown
  readonly isChosen: boolean
}

/**
 * The options for the field at `path`. Without `choices`, an enum offers its values, labelled by messages such as
 * `status.PAID`. A value that the field holds is offered even if it is no choice, so that showing a form never loses it.
 */
export function optionsOf(result: BindingResult, path: FieldPath, choices: Choices | null | undefined): Option[] {
  const { conversion, objectName } = result.owner
  const { messages, context } = conversion.surroundings
  const single = isSequence(path.field) ? path.at(0) : path
  const listed = choices ?? single.field.choices ?? (single.field.kind === 'boolean' ? [true, false] : undefined)
  if (typeof listed !== 'object') throw new TypeError(`The field ${quote(path.name)} needs a list of choices.`)

  const held = new Set(result.textsAt(path).filter((text) => text !== ''))
  const options = pairsOf(listed).map(([choice, given]) => {
    const value =
      typeof choice === 'string' || choice instanceof String ? String(choice) : conversion.print(single, choice)
    const codes = labelOf(path, objectName).codes.map((code) => `${code}.${value}`)
    return {
      value,
      label: given ?? messages.resolve({ codes, message: value }, undefined, context),
      isChosen: held.has(value),
    }
  })
  for (const { value } of options) held.delete(value)
  return [...options, ...[...held].map((value) => ({ value, label: value, isChosen: true }))]
}

function pairsOf(choices: Choices): (readonly [value: unknown, label?: unknown])[] {
  if (!(Symbol.iterator in choices)) return Object.entries(choices)
  return [...choices].map((choice) => {
    if (Array.isArray(choice)) return [choice[0], choice[1]]
    const isLabelled = typeof choice === 'object' && choice !== null && 'value' in choice && 'label' in choice
    return isLabelled ? [choice.value, choice.label] : [choice]
  })
}
