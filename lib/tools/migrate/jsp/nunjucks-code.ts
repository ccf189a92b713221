/** A nunjucks expression, with what is known of its value before it runs. */
export interface Value {
  readonly code: string
  /** `markup` is text that is printed without escaping. `any` may also be missing. */
  readonly type: 'boolean' | 'integer' | 'number' | 'string' | 'markup' | 'null' | 'any'
  /** Whether it needs brackets to be an operand. */
  readonly isLoose?: boolean
  /** The text, if it is a string literal. */
  readonly text?: string
}

/** The names that nunjucks, its helpers or the migrated tags use. A page's variable of such a name gets an underscore. */
export const RESERVED_NAMES: readonly string[] = [
  ...'form message url flash locale mvc el fn jsp spring f'.split(' '),
  ...'loop range cycler joiner caller super none in is if else'.split(' '),
]

/** The name of a page's variable in its template. */
export function variableName(name: string): string {
  return RESERVED_NAMES.includes(name) ? `${name}_` : name
}

/** Whether EL can name a variable so, without `pageScope[…]`. */
export function isIdentifier(name: string): boolean {
  return /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(name) && !/^(?:true|false|null|and|or|not)$/.test(name)
}

/** A string literal. */
export function literal(text: string): Value {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'"
  const escaped = text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`).replaceAll('\n', '\\n')
  return { code: mark + escaped + mark, type: 'string', text }
}

/** An expression of which nothing is known. */
export function raw(code: string, type: Value['type'] = 'any'): Value {
  return { code, type }
}

/** The code of a value where it is an operand. */
export function operand({ code, isLoose }: Value): string {
  return isLoose ? `(${code})` : code
}

/** A call. Arguments that are left out at the end are not written, and those in between are `none`. */
export function call(name: string, args: readonly (Value | undefined)[], type: Value['type'] = 'any'): Value {
  const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1)
  return { code: `${name}(${given.map((arg) => arg?.code ?? 'none').join(', ')})`, type }
}

/** A value passed through a filter, such as `trim` or `default(0)`. */
export function filtered(value: Value, filter: string, type: Value['type']): Value {
  return { code: `${operand(value)} | ${filter}`, type, isLoose: true }
}

/** A list. */
export function list(items: readonly Value[]): Value {
  return raw(`[${items.map((item) => item.code).join(', ')}]`)
}

/** An object of the entries that have a value, or nothing if none has. */
export function dictionary(entries: Iterable<readonly [string, Value | undefined]>): Value | undefined {
  const written = [...entries].flatMap(([key, value]) => {
    const isBare = /^[a-z]\w*$/i.test(key) && !/^(?:true|false|null|none|not|if)$/.test(key)
    return value ? `${isBare ? key : literal(key).code}: ${value.code}` : []
  })
  return written.length === 0 ? undefined : raw(`{ ${written.join(', ')} }`)
}

/** Several values as one text. A missing one adds nothing. */
export function joined(parts: readonly Value[]): Value {
  if (parts.every((part) => part.text !== undefined)) return literal(parts.map((part) => part.text).join(''))
  return filtered(list(parts), 'join', 'string')
}

/** Template text in which nunjucks finds none of its own syntax. */
export function plainText(text: string): string {
  return text.replace(/\{+[%#]|\{{2,}|#\}|\{$/g, (syntax) => `{{ '${syntax}' }}`)
}

/** A comment that holds any text. */
export function comment(text: string): string {
  return `{#${text.replaceAll('#}', '# }').replace(/^(?!\s)|(?<!\s)$/g, ' ')}#}`
}
