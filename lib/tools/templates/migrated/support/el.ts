// The coercions and operators of JSP's expression language, where nunjucks' own would give another result.

/** A floating-point number. Java prints 2.0 where JavaScript prints 2, so arithmetic has to remember which it has. */
class Double {
  constructor(private readonly value: number) {}

  valueOf(): number {
    return this.value
  }

  toJSON(): number {
    return this.value
  }

  toString(): string {
    const size = Math.abs(this.value)
    if (!Number.isFinite(size)) return String(this.value)
    const isPlain = size === 0 || (size >= 1e-3 && size < 1e7)
    const [digits = '', exponent] = (isPlain ? String(this.value) : this.value.toExponential()).split('e')
    return (digits.includes('.') ? digits : digits + '.0') + (exponent ? 'E' + Number(exponent) : '')
  }
}

/** A value as text. A missing one is empty. */
export function text(value: unknown): string {
  return value == null ? '' : String(printable(value))
}

/** A list, a Set, a Map or a date as Java's toString writes it. Any other value stays as it is. */
export function printable(value: unknown): unknown {
  const part = (one: unknown) => String(printable(one ?? null))
  if (Array.isArray(value) || value instanceof Set) return '[' + [...value].map(part).join(', ') + ']'
  if (value instanceof Map) return '{' + [...value].map((entry) => entry.map(part).join('=')).join(', ') + '}'
  if (!(value instanceof Date)) return value
  return value.toUTCString().replace(/^(\w+), (\d+) (\w+) (\d+) (\S+) GMT$/, '$1 $3 $2 $5 UTC $4')
}

/** What the getters of java.util.Date give. */
function propertiesOf(date: Date): Record<string, number> {
  return {
    time: date.getTime(),
    timeInMillis: date.getTime(),
    year: date.getUTCFullYear() - 1900,
    month: date.getUTCMonth(),
    date: date.getUTCDate(),
    day: date.getUTCDay(),
    hours: date.getUTCHours(),
    minutes: date.getUTCMinutes(),
    seconds: date.getUTCSeconds(),
  }
}

/** A value as a number. A missing or empty one is 0. */
export function number(value: unknown): number {
  const result = Number(value ?? 0)
  if (Number.isNaN(result) && !isNumber(value)) throw new TypeError('Cannot convert "' + text(value) + '" to a number.')
  return result
}

/** Markup as its text, and a floating-point number as a plain one. */
export function plain(value: unknown): unknown {
  return value instanceof String || value instanceof Double ? value.valueOf() : value
}

/** The entries of a Map or a plain object. Either stands for a Java map. */
export function entries(value: unknown): [unknown, unknown][] | undefined {
  if (value instanceof Map) return [...value]
  const isPlain = typeof value === 'object' && value && [Object.prototype, null].includes(Object.getPrototypeOf(value))
  return isPlain ? Object.entries(value) : undefined
}

/** The items of an array, a Set or another collection. */
export function items(value: unknown): unknown[] | undefined {
  const object = plain(value)
  return typeof object === 'object' && object && Symbol.iterator in object ? [...(object as unknown[])] : undefined
}

function bool(value: unknown): boolean {
  return text(value).toLowerCase() === 'true'
}

function isNumber(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof Double
}

function isFloating(value: unknown): boolean {
  return typeof value === 'number' ? !Number.isInteger(value) : value instanceof Double || /[.eE]/.test(text(value))
}

function arithmetic(operate: (a: number, b: number) => number) {
  return (a: unknown, b: unknown) => {
    const result = operate(number(a), number(b))
    return isFloating(a) || isFloating(b) ? new Double(result) : result
  }
}

function eq(a: unknown, b: unknown): boolean {
  if (a == null || b == null) return a == null && b == null
  if (isNumber(a) || isNumber(b) || (a instanceof Date && b instanceof Date)) return Number(a) === Number(b)
  if (typeof a === 'boolean' || typeof b === 'boolean') return bool(a) === bool(b)
  return typeof plain(a) === 'string' || typeof plain(b) === 'string' ? text(a) === text(b) : a === b
}

/** Below zero if the first comes first. It is NaN if only one is missing, so that every comparison is false. */
function compare(a: unknown, b: unknown): number {
  if (a == null || b == null) return a == null && b == null ? 0 : NaN
  if (isNumber(a) || isNumber(b) || a instanceof Date) return number(a) - number(b)
  return text(a) < text(b) ? -1 : text(a) > text(b) ? 1 : 0
}

/** What templates know as "el". */
export const el = {
  text,
  number,
  bool,
  integer: (value: unknown) => Math.trunc(number(value)),
  double: (value: unknown) => new Double(number(value)),

  eq,
  ne: (a: unknown, b: unknown) => !eq(a, b),
  lt: (a: unknown, b: unknown) => compare(a, b) < 0,
  gt: (a: unknown, b: unknown) => compare(a, b) > 0,
  le: (a: unknown, b: unknown) => compare(a, b) <= 0,
  ge: (a: unknown, b: unknown) => compare(a, b) >= 0,

  add: arithmetic((a, b) => a + b),
  subtract: arithmetic((a, b) => a - b),
  multiply: arithmetic((a, b) => a * b),
  mod: (a: unknown, b: unknown) => (a == null && b == null ? 0 : arithmetic((x, y) => x % y)(a, b)),
  divide: (a: unknown, b: unknown) => (a == null && b == null ? 0 : new Double(number(a) / number(b))),

  /** The value, or the fallback if it is missing. */
  or: (value: unknown, fallback: unknown) => value ?? fallback,

  /** An entry of a map, an item of a list or a property of an object. */
  at(target: unknown, key: unknown): unknown {
    if (target == null || key == null) return undefined
    if (target instanceof Date) return el.at(propertiesOf(target), key)
    if (target instanceof Map) return target.get(plain(key)) ?? target.get(text(key))
    const name = Array.isArray(target) ? Math.trunc(number(key)) : text(key)
    return name in Object.prototype ? undefined : (target as Record<string, unknown>)[name]
  },

  /** Whether a map has a key, a collection an item, or a text a part. */
  contains(target: unknown, part: unknown): boolean {
    const parts = entries(target)?.map(([key]) => key) ?? items(target)
    return parts ? parts.some((one) => eq(one, part)) : text(target).includes(text(part))
  },
}
