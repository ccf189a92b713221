import { splitEl, Untranslatable, type El } from './el-syntax.js'
import { call, filtered, joined, list, literal, operand, raw, type Value } from './nunjucks-code.js'

/** What an expression needs to know of its page. */
export interface ElContext {
  variable(name: string): Value
  /** `pageScope.name`, which looks in no other scope. */
  pageVariable(name: string): Value
  /** The library that a prefix stands for. */
  libraryOf(prefix: string): string | undefined
  /** Asks a person to look at something that was translated. */
  review(text: string): void
}

const FUNCTIONS: Readonly<Record<string, Value['type']>> = {
  contains: 'boolean',
  containsIgnoreCase: 'boolean',
  endsWith: 'boolean',
  startsWith: 'boolean',
  escapeXml: 'markup',
  indexOf: 'integer',
  length: 'integer',
  join: 'string',
  replace: 'string',
  split: 'any',
  substring: 'string',
  substringAfter: 'string',
  substringBefore: 'string',
  toLowerCase: 'string',
  toUpperCase: 'string',
  trim: 'string',
}
const ARITHMETIC: Readonly<Record<string, string>> = { '+': 'add', '-': 'subtract', '*': 'multiply', '%': 'mod' }
const COMPARISONS: Readonly<Record<string, string>> = { '<': 'lt', '>': 'gt', '<=': 'le', '>=': 'ge' }
/** The methods that Java's and JavaScript's strings share. */
const SHARED_METHODS =
  /^(?:startsWith|endsWith|indexOf|lastIndexOf|substring|toLowerCase|toUpperCase|trim|toString|concat|charAt)$/
/** The getters of Java's dates. `date` and `day` are common in beans, so they count only after a name that says so. */
const OF_A_DATE = /\.(?:time|timeInMillis|year|month|hours|minutes|seconds)$|(?:date|now|day|time)\.(?:date|day)$/i
/** What the generated `pageContext` has. */
const PAGE_CONTEXT =
  /^pageContext\.(?:(?:request|servletContext)\.contextPath|request\.(?:method|scheme|secure|serverName|serverPort|remoteAddr|queryString|requestURI|requestURL|servletPath|locale)|response\.locale|errorData\.(?:statusCode|requestURI))$/

/** The value of an attribute, which may mix text and expressions. */
export function translateAttribute(value: string, context: ElContext): Value {
  const parts = splitEl(value).map((part) => (typeof part === 'string' ? literal(part) : translateEl(part, context)))
  return parts.length === 1 ? parts[0]! : joined(parts)
}

/** An expression in nunjucks. An operator of nunjucks is used where it gives the same as EL's, else one of `el`. */
export function translateEl(node: El, context: ElContext): Value {
  const of = (inner: El): Value => translateEl(inner, context)
  switch (node.kind) {
    case 'literal':
      if (typeof node.value === 'string') return literal(node.value)
      return node.value === null ? raw('none', 'null') : raw(String(node.value), 'boolean')
    case 'number':
      return number(node.text)
    case 'name':
      return context.variable(node.name)
    case 'list':
      return list(node.items.map(of))
    case 'member':
      if (node.target.kind === 'name' && node.target.name === 'pageScope') return pageScope(of(node.key), context)
      return member(of(node.target), of(node.key), context)
    case 'method':
      return method(of(node.target), node.name, node.args.map(of), context)
    case 'function':
      if (context.libraryOf(node.prefix) === 'fn' && Object.hasOwn(FUNCTIONS, node.name)) {
        return call(`fn.${node.name}`, node.args.map(of), FUNCTIONS[node.name])
      }
      throw new Untranslatable(`calls ${node.prefix}:${node.name}, which is not one of JSTL. Write it as a filter.`)
    case 'unary':
      return unary(node.operator, of(node.operand))
    case 'binary':
      return binary(node.operator, of(node.left), of(node.right))
    case 'choice': {
      const [ifTrue, ifFalse] = [of(node.ifTrue), of(node.ifFalse)]
      const code = `${operand(ifTrue)} if ${operand(asBoolean(of(node.test)))} else ${operand(ifFalse)}`
      const isFixed = ifTrue.type === ifFalse.type && ifTrue.type !== 'null'
      return { code, type: isFixed ? ifTrue.type : 'any', isLoose: true }
    }
  }
}

/** A value as a condition. In EL the only text that is true is "true". */
export function asBoolean(value: Value): Value {
  if (value.text !== undefined) return raw(String(value.text.toLowerCase() === 'true'), 'boolean')
  return value.type === 'boolean' ? value : call('el.bool', [value], 'boolean')
}

/** A value where a tag takes a whole number. */
export function asInteger(value: Value): Value {
  if (/^\s*-?\d+\s*$/.test(value.text ?? '')) return raw(String(Number(value.text)), 'integer')
  return value.type === 'integer' ? value : call('el.integer', [value], 'integer')
}

function number(text: string): Value {
  const value = Number(text)
  if (/^\d+$/.test(text)) return raw(String(value), 'integer')
  const printsAlike = !Number.isInteger(value) && value >= 1e-3 && value < 1e7
  if (printsAlike) return raw(String(value), 'number')
  return call('el.double', [/e/i.test(String(value)) ? literal(text) : raw(String(value))], 'number')
}

function pageScope(key: Value, context: ElContext): Value {
  if (key.text !== undefined) return context.pageVariable(key.text)
  throw new Untranslatable('looks up a variable of the page by a computed name. Keep such values in one object.')
}

function member(target: Value, key: Value, context: ElContext): Value {
  const name = key.text
  if (name === undefined)
    return /^\d+$/.test(key.code) ? raw(`${operand(target)}[${key.code}]`) : call('el.at', [target, key])
  const isHeader = /^header(?:Values)?$/.test(target.code)
  const spelled = isHeader ? name.toLowerCase() : name
  const isBare = /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(spelled) && !/^(?:true|false|null|none)$/.test(spelled)
  const code = operand(target) + (isBare ? `.${spelled}` : `[${literal(spelled).code}]`)
  if (/^pageContext\.\w+\.\w+$/.test(code) && !PAGE_CONTEXT.test(code)) {
    context.review(`\`${code}\` has no value here. Put what the page needs into its model.`)
  }
  if (name === 'class') context.review(`\`${code}\` reads a Java class, which JavaScript's objects do not have.`)
  return OF_A_DATE.test(code) && target.code !== 'param' ? call('el.at', [target, key]) : raw(code)
}

function method(target: Value, name: string, args: readonly Value[], context: ElContext): Value {
  const [first] = args
  const property = /^(?:get|is)(\p{Lu}.*)$/u.exec(name)?.[1]
  if (!first && (name === 'size' || name === 'length')) return call('fn.length', [target], 'integer')
  if (!first && name === 'isEmpty') return unary('empty', target)
  if (!first && property) return member(target, literal(property[0]!.toLowerCase() + property.slice(1)), context)
  if (first && args.length === 1) {
    if (name === 'equals') return binary('==', target, first)
    if (name === 'get') return call('el.at', [target, first])
    if (name === 'contains' || name === 'containsKey') return call('el.contains', [target, first], 'boolean')
  }
  if (!SHARED_METHODS.test(name)) {
    context.review(`The page calls the Java method \`${name}()\`. Give the object in the model such a method.`)
  }
  return call(`${operand(target)}.${name}`, args)
}

function unary(operator: string, value: Value): Value {
  if (operator === 'empty') return filtered(value, 'empty', 'boolean')
  if (operator === '!') return { code: `not ${operand(asBoolean(value))}`, type: 'boolean', isLoose: true }
  if (/^[\d.]+$/.test(value.code)) return raw(`-${value.code}`, value.type)
  return call('el.subtract', [raw('0'), value], value.type === 'integer' ? 'integer' : 'number')
}

function binary(operator: string, left: Value, right: Value): Value {
  const native = (type: Value['type'], symbol = operator, a = left, b = right): Value => {
    return { code: `${operand(a)} ${symbol} ${operand(b)}`, type, isLoose: true }
  }
  if (operator === '&&' || operator === '||') {
    return native('boolean', operator === '&&' ? 'and' : 'or', asBoolean(left), asBoolean(right))
  }
  if (operator === '+=') return joined([left, right])
  if (operator === '/') return call('el.divide', [left, right], 'number')
  if (operator === '==' || operator === '!=') {
    if (equalsAlike(left, right) || equalsAlike(right, left)) return native('boolean')
    return call(operator === '==' ? 'el.eq' : 'el.ne', [left, right], 'boolean')
  }
  const areWhole = left.type === 'integer' && right.type === 'integer'
  if (Object.hasOwn(COMPARISONS, operator)) {
    // A missing value counts as 0 in JavaScript, which is harmless if 0 fails the test too.
    const limit = /^\d+$/.test(right.code) ? Number(right.code) : -1
    const failsForZero = (operator === '>' && limit >= 0) || (operator === '>=' && limit > 0)
    return areWhole || failsForZero ? native('boolean') : call(`el.${COMPARISONS[operator]}`, [left, right], 'boolean')
  }
  return areWhole ? native('integer') : call(`el.${ARITHMETIC[operator]}`, [left, right], 'number')
}

/** Whether JavaScript's `==` agrees with EL's for any value on one side and `known` on the other. */
function equalsAlike(other: Value, known: Value): boolean {
  if (known.type === 'null' || known.type === 'integer') return true
  if (known.type === 'boolean') return other.type === 'boolean'
  return known.text !== undefined && !/^(?:true|false)$/i.test(known.text)
}
