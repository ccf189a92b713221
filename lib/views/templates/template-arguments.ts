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
