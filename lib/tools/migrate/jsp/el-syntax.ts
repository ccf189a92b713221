import { endOfEl } from './jsp-syntax.js'

/** An expression of JSP's expression language. Operators have their symbols: `eq` is `==`, `and` is `&&`. */
export type El =
  | { readonly kind: 'literal'; readonly value: string | boolean | null }
  | { readonly kind: 'number'; readonly text: string }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'member'; readonly target: El; readonly key: El }
  | { readonly kind: 'method'; readonly target: El; readonly name: string; readonly args: readonly El[] }
  | { readonly kind: 'function'; readonly prefix: string; readonly name: string; readonly args: readonly El[] }
  | { readonly kind: 'list'; readonly items: readonly El[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: El }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: El; readonly right: El }
  | { readonly kind: 'choice'; readonly test: El; readonly ifTrue: El; readonly ifFalse: El }

/** A part of a page that cannot be translated. It leaves a gap, and the rest of the page is kept. */
export class Untranslatable extends Error {
  override name = 'Untranslatable'
}

const TOKEN =
  /\s*((?:\d+\.\d*|\.\d+|\d+)(?:[eE][+-]?\d+)?|[\p{L}_$][\p{L}\p{N}_$]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[=!<>+]=|&&|\|\||->|\S)/suy
const IDENTIFIER = /^[\p{L}_$]/u
const WORDS = new Map(
  Object.entries({ or: '||', and: '&&', not: '!', eq: '==', ne: '!=', div: '/', mod: '%' }).concat(
    Object.entries({ lt: '<', gt: '>', le: '<=', ge: '>=' }),
  ),
)
const LEVELS = [['||'], ['&&'], ['==', '!='], ['<', '>', '<=', '>='], ['+='], ['+', '-'], ['*', '/', '%']]

/** Reads what stands between `${` and `}`. */
export function parseEl(source: string): El {
  return new Parser(source).whole()
}

/** Splits the value of an attribute into its text and its expressions. */
export function splitEl(value: string): (string | El)[] {
  const parts: (string | El)[] = []
  const opening = /(?<!\\)\$\{/g
  let at = 0
  for (let found = opening.exec(value); found; found = opening.exec(value)) {
    const end = endOfEl(value, found.index)
    if (end < 0) throw new Untranslatable('has an expression that is never closed.')
    parts.push(value.slice(at, found.index), parseEl(value.slice(found.index + 2, end)))
    at = opening.lastIndex = end + 1
  }
  return [...parts, value.slice(at)]
    .filter((part) => part !== '')
    .map((part) => (typeof part === 'string' ? part.replace(/\\([$#]\{)/g, '$1') : part))
}

class Parser {
  readonly #tokens: string[] = []
  #at = 0

  constructor(source: string) {
    TOKEN.lastIndex = 0
    for (let token = TOKEN.exec(source); token; token = TOKEN.exec(source)) this.#tokens.push(token[1]!)
  }

  whole(): El {
    const expression = this.#choice()
    if (this.#at < this.#tokens.length) throw this.#unexpected()
    return expression
  }

  #choice(): El {
    const test = this.#binary(0)
    if (!this.#take('?')) return test
    const ifTrue = this.#choice()
    this.#expect(':')
    return { kind: 'choice', test, ifTrue, ifFalse: this.#choice() }
  }

  #binary(level: number): El {
    if (level === LEVELS.length) return this.#unary()
    let left = this.#binary(level + 1)
    for (let operator; (operator = this.#take(...LEVELS[level]!));) {
      left = { kind: 'binary', operator, left, right: this.#binary(level + 1) }
    }
    return left
  }

  #unary(): El {
    const operator = this.#take('!', '-', 'empty')
    if (operator) return { kind: 'unary', operator, operand: this.#unary() }
    let target = this.#primary()
    for (let opening; (opening = this.#take('.', '['));) {
      if (opening === '[') {
        target = { kind: 'member', target, key: this.#choice() }
        this.#expect(']')
        continue
      }
      const name = this.#identifier()
      target = this.#take('(')
        ? { kind: 'method', target, name, args: this.#list(')') }
        : { kind: 'member', target, key: { kind: 'literal', value: name } }
    }
    return target
  }

  #primary(): El {
    if (this.#take('[')) return { kind: 'list', items: this.#list(']') }
    if (this.#take('(')) {
      const inner = this.#choice()
      this.#expect(')')
      return inner
    }
    const [token = '', colon, second = '', bracket] = this.#tokens.slice(this.#at, this.#at + 4)
    if (/^\.?\d/.test(token)) return { kind: 'number', text: this.#tokens[this.#at++]! }
    if (/^["']./s.test(token)) {
      return { kind: 'literal', value: this.#tokens[this.#at++]!.slice(1, -1).replace(/\\(["'\\])/g, '$1') }
    }
    const word = this.#take('true', 'false', 'null')
    if (word) return { kind: 'literal', value: word === 'null' ? null : word === 'true' }
    const name = this.#identifier()
    if (colon !== ':' || bracket !== '(' || !IDENTIFIER.test(second) || WORDS.has(second) || second === 'empty') {
      return { kind: 'name', name }
    }
    this.#at += 3
    return { kind: 'function', prefix: name, name: second, args: this.#list(')') }
  }

  #list(closing: string): El[] {
    const items: El[] = []
    while (!this.#take(closing)) {
      if (items.length > 0) this.#expect(',')
      items.push(this.#choice())
    }
    return items
  }

  #identifier(): string {
    if (!IDENTIFIER.test(this.#tokens[this.#at] ?? '')) throw this.#unexpected()
    return this.#tokens[this.#at++]!
  }

  #take(...wanted: string[]): string | undefined {
    const token = this.#tokens[this.#at] ?? ''
    const symbol = WORDS.get(token) ?? token
    if (!wanted.includes(symbol)) return undefined
    this.#at++
    return symbol
  }

  #expect(symbol: string): void {
    if (!this.#take(symbol)) throw this.#unexpected()
  }

  #unexpected(): Untranslatable {
    const token = this.#tokens[this.#at]
    const fault = token === undefined ? 'ends too soon' : `cannot be read at "${token}"`
    return new Untranslatable(`has an expression that ${fault}. Write it in nunjucks.`)
  }
}
