import { isThenable } from '../commands/editor.js'
import { isMap, partsOf, type FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { fieldFinder } from '../commands/plan.js'
import { quote } from '../text/wording.js'
import type { BindingResult } from './binding-result.js'
import type { Locks } from './locks.js'
import { fewAtATime, sourceOf } from './lookups.js'

const fieldsWithChoices = fieldFinder((field) => offersChoices(field))

/** Loads the `choices` of a command's references before a page is rendered, since a template cannot wait for them. */
export async function prepareChoices(result: BindingResult): Promise<void> {
  const fields = fieldsWithChoices(result.target.constructor)
  if (fields.length === 0) return
  const { conversion, locks } = result.owner
  const open = locks ? openFields(result.root.field, locks).filter(offersChoices) : fields
  const references = open.flatMap(({ scalar }) => (scalar!.picker ? [] : [scalar!.reference!]))
  if (references.length < open.length) {
    for (const path of dependentsBelow(result.root, result.target, new Set()))
      if (!locks?.cover(path)) references.push(conversion.pickers.referenceAt(path, result.target))
  }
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
export function choicesAt(path: FieldPath, { owner, target }: BindingResult): readonly unknown[] | undefined {
  if (!offersChoices(path.field)) return undefined
  const { conversion } = owner
  const reference = path.field.scalar!.picker
    ? conversion.pickers.referenceAt(path, target)
    : path.field.scalar!.reference!
  const { choices } = conversion.lookups
  const source = sourceOf(reference, 'choices')
  if (choices.has(source)) return choices.get(source)
  const given = reference.choices!(conversion.fieldContext)
  if (isThenable(given)) {
    given.then(undefined, () => {})
    throw new TypeError(
      `The choices of ${quote(path.name)} are async. Put the command into the model that the action returns.`,
    )
  }
  return choices.set(source, [...given]).get(source)
}

/** Whether a field is a reference that has `choices`. One with `search` is never asked for them. */
export function offersChoices({ scalar }: FieldDefinition): boolean {
  return scalar?.reference?.choices !== undefined && !scalar.picker?.search
}

/** The places of dependent choices that a form may show: in each row, in a blank one, and in every member of a union. */
function dependentsBelow(path: FieldPath, value: unknown, open: Set<unknown>): FieldPath[] {
  const { field } = path
  if (field.scalar) return field.scalar.picker && offersChoices(field) ? [path] : []
  if (value == null ? path.isRecurring : open.has(value)) return []
  if (field.union) return [...path.members.values()].flatMap((member) => dependentsBelow(member, value, open))
  const entries = path.entriesOf(value)
  const parts = field.item
    ? [...entries, [isMap(field) ? path.first : path.at(entries.length), undefined] as const]
    : path.properties.map((child) => [child, child.valueInParent(value)] as const)
  open.add(value)
  const found = parts.flatMap(([child, entry]) => dependentsBelow(child, entry, open))
  open.delete(value)
  return found
}
