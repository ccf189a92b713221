import type { FieldPath } from '../commands/field-path.js'
import { WORDING, type Resolvable } from '../messages/message-source.js'

/**
 * Decides an error's message codes. A function gets the field's path and the names of its type (neither for an error
 * on the whole command). An object keeps Spring's list, with a `prefix` before each code or with the code at the end.
 */
export type MessageCodesResolver =
  | ((code: string, objectName: string, field?: string, typeNames?: readonly string[]) => readonly string[])
  | { readonly prefix?: string; readonly format?: 'prefix' | 'postfix' }

/** What is derived from a path for every error at it. */
interface Naming {
  readonly objectName: string
  readonly qualifiers: readonly string[]
  readonly label: Resolvable
}

const namings = new WeakMap<FieldPath, Naming>()

/**
 * Joins a code to its qualifiers, the most specific first. `required` on `lines[0].count` of `order` gives
 * `required.order.lines[0].count`, `required.order.lines.count`, `required.lines[0].count`, `required.lines.count`,
 * `required.count`, the type's names, and `required`.
 */
export function messageCodes(
  resolver: MessageCodesResolver | undefined,
  code: string,
  objectName: string,
  path?: FieldPath,
  typeNames: readonly string[] = [],
): readonly string[] {
  if (typeof resolver === 'function') return resolver(code, objectName, path?.name, path && typeNames)
  const prefix = resolver?.prefix ?? ''
  const own = path ? namingOf(path, objectName).qualifiers : [objectName]
  const codes = [...own, ...typeNames.filter((name) => !own.includes(name))].map((qualifier) =>
    resolver?.format === 'postfix' ? `${prefix}${qualifier}.${code}` : `${prefix}${code}.${qualifier}`,
  )
  codes.push(prefix + code)
  return codes
}

/** A field's label: the message for `order.lines.count`, `lines.count` or `count`, else "Count". */
export function labelOf(path: FieldPath, objectName: string): Resolvable {
  return namingOf(path, objectName).label
}

function namingOf(path: FieldPath, objectName: string): Naming {
  const known = namings.get(path)
  if (known?.objectName === objectName) return known
  const lastField = path.steps.findLastIndex((step) => step.parent!.field.command)
  const variants = variantsOf(path.steps)
  const tail = variantsOf(path.steps.slice(lastField))
  const qualifiers = [...new Set([...variants.map((name) => `${objectName}.${name}`), ...variants, ...tail])]
  const { listLabel } = path.field
  const label = Object.freeze({
    codes: Object.freeze(listLabel ? [...qualifiers, listLabel] : [...qualifiers]),
    message: humanize(tail.at(-1)!),
    ...(listLabel && { [WORDING]: { sentences: [listLabel] } }),
  })
  const naming = { objectName, qualifiers, label }
  namings.set(path, naming)
  return naming
}

/** The name of `steps`, then without its last index, then without the one before that too, and so on. */
function variantsOf(steps: readonly FieldPath[]): string[] {
  const pieces = steps.map((step, index) =>
    index === 0 ? String(step.key) : step.name.slice(step.parent!.name.length),
  )
  const variants = [pieces.join('')]
  for (let index = pieces.length - 1; index > 0; index--) {
    if (!pieces[index]!.startsWith('[')) continue
    pieces[index] = ''
    variants.push(pieces.join(''))
  }
  return variants
}

/** `orderDate` and `order_date` give "Order date"; `homeURL` gives "Home URL". */
export function humanize(name: string): string {
  const words = name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})/gu, ' ').split(/[ _-]+/)
  const text = words
    .map((word) => (/^\p{Lu}{2}/u.test(word) ? word : word.toLowerCase()))
    .join(' ')
    .trim()
  return text.charAt(0).toUpperCase() + text.slice(1)
}
