import { isThenable } from '../commands/editor.js'
import { partsOf, type FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { fieldFinder } from '../commands/plan.js'
import { quote } from '../text/wording.js'
import type { BindingResult } from './binding-result.js'
import type { Conversion } from './conversion.js'
import type { Locks } from './locks.js'
import { fewAtATime, sourceOf } from './lookups.js'

const fieldsWithChoices = fieldFinder((field) => field.scalar?.reference?.choices !== undefined)

/** Loads the `choices` of a command's references before a page is rendered, since a template cannot wait for them. */
export async function prepareChoices(result: BindingResult): Promise<void> {
  const fields = fieldsWithChoices(result.target.constructor)
  if (fields.length === 0) return
  const { conversion, locks } = result.owner
  const references = (locks ? openFields(result.root.field, locks) : fields).flatMap(({ scalar }) =>
    scalar?.reference?.choices ? [scalar.reference] : [],
  )
  const { choices } = conversion.lookups
  const missing = new Map(
    references.map((one) => [sourceOf(one, 'choices'), one] as const).filter(([key]) => !choices.has(key)),
  )
  await fewAtATime([...missing], async ([key, reference]) => {
    choices.set(key, [...(await reference.choices!(conversion.fieldContext))])
  })
}

/** The fields at any depth that are not locked. A locked reference offers nothing, so nothing is loaded for it. */
function openFields(root: FieldDefinition, locks: Locks): FieldDefinition[] {
  const reached = new Set([root])
  for (const outer of reached) for (const inner of partsOf(outer)) if (!locks.has(inner)) reached.add(inner)
  return [...reached]
}

/** The records that the reference at `path` offers, if it has `choices`. */
export function choicesAt(path: FieldPath, conversion: Conversion): readonly unknown[] | undefined {
  const reference = path.field.scalar?.reference
  if (!reference?.choices) return undefined
  const { choices } = conversion.lookups
  const source = sourceOf(reference, 'choices')
  if (choices.has(source)) return choices.get(source)
  const given = reference.choices(conversion.fieldContext)
  if (isThenable(given)) {
    given.then(undefined, () => {})
    throw new TypeError(
      `The choices of ${quote(path.name)} are async. Put the command into the model that the action returns.`,
    )
  }
  return choices.set(source, [...given]).get(source)
}
