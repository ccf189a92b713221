import { NO_ATTRIBUTES, type Attributes } from '../html.js'

/** The arguments of a helper that takes only attributes. */
export type WithAttributes = [attributes?: Attributes | null]

/** nunjucks passes `name=value` arguments as one object at the end, which it marks with this key. */
const MARK = '__keywords'

/** The arguments of a call from a template, by position and by keyword. */
export function splitArguments(args: readonly unknown[]): [positional: unknown[], keywords: Record<string, unknown>] {
  const last = args.at(-1)
  if (typeof last !== 'object' || last === null || !Object.hasOwn(last, MARK)) return [[...args], {}]
  const { [MARK]: _, ...keywords } = last as Record<string, unknown>
  return [args.slice(0, -1), keywords]
}

/** A macro gives a string object, where the helpers need a string. */
export function unboxed(value: unknown): unknown {
  return value instanceof String ? value.toString() : value
}

/**
 * A helper's arguments after the path, as one object: the first under the name `first`, then attributes, then keyword
 * arguments. An `undefined`, which is what a macro passes for an argument that it was not given, changes nothing.
 */
export function attributesIn(args: readonly unknown[], first?: string): Attributes {
  if (args.length === 0) return NO_ATTRIBUTES
  const [positional, keywords] = splitArguments(args)
  const entries: [string, unknown][] = first ? [[first, positional.shift()]] : []
  for (const given of [...positional, keywords]) {
    if (given != null && typeof unboxed(given) !== 'object') {
      throw new TypeError("The attributes of a form helper are an object, as in { class: 'wide' }.")
    }
    entries.push(...(given instanceof Map ? given : Object.entries(given ?? {})))
  }
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
}
