import { lineFinder, SourceError } from '../report.js'

interface Located {
  readonly line: number
  /** The offsets of the whole node, a tag's body included. */
  readonly start: number
  readonly end: number
}

/** Template text, a comment, Java code, or an expression without its `${` and `}`. */
export interface TextNode extends Located {
  readonly kind: 'text' | 'comment' | 'java' | 'el'
  readonly text: string
}

/** An action or a custom tag. A directive is the tag `jsp:directive.page`, as in a JSP document. */
export interface Tag extends Located {
  readonly kind: 'tag'
  readonly prefix: string
  readonly name: string
  readonly attributes: ReadonlyMap<string, string>
  /** The start tag as it was written. */
  readonly source: string
  readonly children: readonly JspNode[]
}

/** A part of a page. */
export type JspNode = TextNode | Tag

/** How a page is to be read. */
export interface Syntax {
  /** Whether a prefix belongs to a tag library. Other tags are text. */
  isLibrary(prefix: string): boolean
  readonly evaluatesEl: boolean
  /** Whether it is a JSP document, in XML. */
  readonly isXml: boolean
}

const SPECIAL = /<%|<\\%|<\/?[\w.-]+:[\w.-]+|\\[$#]|\$\{/g
const XML_SPECIAL = /<!--|<\?xml|<!DOCTYPE|<!\[CDATA\[|]]>|<\/?[\w.-]+:[\w.-]+|\\[$#]|\$\{|&#?\w+;/g
const ATTRIBUTE_START = /\s*([\w:.-]+)\s*=\s*(["'])/y
const TAG_END = /\s*(\/?>|%>)/y
const DIRECTIVE = /<%@\s*(\w+)/y
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }

/** Reads a page into a tree. What Jasper would not compile is a `SourceError`. */
export function parseJsp(text: string, syntax: Syntax): JspNode[] {
  return new Parser(text, syntax).nodes(undefined)
}

/** Where the expression that opens at `start` closes, or -1. A brace in a string does not close it. */
export function endOfEl(text: string, start: number): number {
  const parts = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[{}]/gs
  parts.lastIndex = start
  for (let depth = 0, part = parts.exec(text); part; part = parts.exec(text)) {
    if (part[0] === '{') depth++
    else if (part[0] === '}' && --depth === 0) return part.index
  }
  return -1
}

/** Every tag of a tree, outer ones first. */
export function tagsIn(nodes: readonly JspNode[]): Tag[] {
  return nodes.flatMap((node) => (node.kind === 'tag' ? [node, ...tagsIn(node.children)] : []))
}

/** Whether a node prints nothing but white space. */
export function isBlank(node: JspNode): boolean {
  return node.kind === 'comment' || (node.kind === 'text' && node.text.trim() === '')
}

class Parser {
  readonly #text: string
  readonly #syntax: Syntax
  readonly #lineAt: (offset: number) => number
  #at = 0
  #isInCdata = false

  constructor(text: string, syntax: Syntax) {
    this.#text = text
    this.#syntax = syntax
    this.#lineAt = lineFinder(text)
  }

  /** The nodes up to the end tag of `open`, or to the end of the file. */
  nodes(open: { name: string; start: number } | undefined): JspNode[] {
    const nodes: JspNode[] = []
    const special = this.#syntax.isXml ? XML_SPECIAL : SPECIAL
    for (;;) {
      special.lastIndex = this.#at
      const found = special.exec(this.#text)
      const start = found?.index ?? this.#text.length
      append(nodes, this.#node('text', this.#text.slice(this.#at, start), start))
      if (!found && open) throw this.#error(`The tag <${open.name}> is never closed.`, open.start)
      if (!found) return nodes
      const [token] = found
      if (token.startsWith('</') && this.#isTag(token)) {
        if (token.slice(2) !== open?.name) throw this.#error(`The end tag ${token}> closes no open tag.`, start)
        this.#at = this.#after('>')
        return nodes
      }
      append(nodes, this.#special(token))
    }
  }

  #special(token: string): JspNode {
    const text = this.#text
    const start = this.#at
    const literal = (value: string): TextNode => this.#node('text', value, start + token.length)
    if (token === '${' || token.startsWith('\\')) {
      if (!this.#syntax.evaluatesEl) return literal(token)
      return token === '${' ? this.#expression() : this.#escapedEl(token)
    }
    if (token === '<\\%') return literal('<%')
    if (token === '<%') return this.#scripting()
    if (this.#isTag(token)) return this.#tag(token.slice(1))
    if (token === ']]>' || (token === '<![CDATA[' && !this.#isInCdata)) {
      this.#isInCdata = token !== ']]>'
      return literal('')
    }
    if (this.#isInCdata || token.includes(':')) return literal(token)
    if (token.startsWith('&')) return literal(withoutEntities(token))
    if (token !== '<!--') return this.#node('text', '', this.#after('>'))
    const end = this.#after('-->')
    return this.#node('comment', text.slice(start + 4, end - 3), end)
  }

  #escapedEl(token: string): TextNode {
    const opens = this.#text[this.#at + 2] === '{'
    return this.#node('text', opens ? `${token[1]}{` : token, this.#at + (opens ? 3 : 2))
  }

  #expression(): TextNode {
    const end = endOfEl(this.#text, this.#at)
    if (end < 0) throw this.#error('An expression opens with ${ and is never closed.', this.#at)
    const source = this.#text.slice(this.#at + 2, end)
    return this.#node('el', this.#syntax.isXml && !this.#isInCdata ? withoutEntities(source) : source, end + 1)
  }

  #scripting(): JspNode {
    const start = this.#at
    if (this.#text.startsWith('<%--', start)) {
      const end = this.#after('--%>', 4)
      return this.#node('comment', this.#text.slice(start + 4, end - 4), end)
    }
    DIRECTIVE.lastIndex = start
    const directive = DIRECTIVE.exec(this.#text)
    if (directive) return this.#tag(`jsp:directive.${directive[1]}`, directive[0].length)
    const end = this.#after('%>', 2)
    return this.#node('java', this.#text.slice(start, end), end)
  }

  #tag(qualified: string, nameLength = qualified.length + 1): JspNode {
    const start = this.#at
    this.#at += nameLength
    const attributes = this.#attributes()
    TAG_END.lastIndex = this.#at
    const ending = TAG_END.exec(this.#text)
    if (!ending) throw this.#error(`The attributes of <${qualified}> cannot be read.`, this.#at)
    this.#at = TAG_END.lastIndex
    const source = this.#text.slice(start, this.#at)
    if (/^jsp:(?:scriptlet|expression|declaration)$/.test(qualified)) {
      const end = ending[1] === '>' ? this.#after(`</${qualified}>`) : this.#at
      this.#at = start
      return this.#node('java', this.#text.slice(start, end), end)
    }
    const children = ending[1] === '>' ? this.nodes({ name: qualified, start }) : []
    const [prefix, name] = qualified.split(':') as [string, string]
    return { kind: 'tag', prefix, name, attributes, source, children, line: this.#lineAt(start), start, end: this.#at }
  }

  #attributes(): Map<string, string> {
    const attributes = new Map<string, string>()
    for (;;) {
      ATTRIBUTE_START.lastIndex = this.#at
      const [, name, mark] = ATTRIBUTE_START.exec(this.#text) ?? []
      if (name === undefined) return attributes
      const start = ATTRIBUTE_START.lastIndex
      const end = this.#endOfValue(start, mark!)
      const value = this.#text.slice(start, end)
      attributes.set(name, this.#syntax.isXml ? withoutEntities(value) : unquoted(value))
      this.#at = end + 1
    }
  }

  /** Older containers took the attribute's own quotation mark inside an expression, so it does not end the value. */
  #endOfValue(start: number, mark: string): number {
    const text = this.#text
    for (let at = start; at < text.length; at++) {
      if (text[at] === mark) return at
      if (text[at] === '\\' && !this.#syntax.isXml) at++
      else if (text.startsWith('<%=', at)) at = Math.max(at, text.indexOf('%>', at))
      else if (text.startsWith('${', at)) {
        const end = endOfEl(text.slice(at, at + 2000), 0)
        if (end > 0 && !/\\["']|\/>|<\//.test(text.slice(at, at + end))) at += end
      }
    }
    throw this.#error('The value of an attribute is never closed.', start)
  }

  #isTag(token: string): boolean {
    const prefix = /^<\/?([\w.-]+):/.exec(token)?.[1]
    return prefix !== undefined && !this.#isInCdata && (prefix === 'jsp' || this.#syntax.isLibrary(prefix))
  }

  #after(ending: string, skipped = 0): number {
    const at = this.#text.indexOf(ending, this.#at + skipped)
    if (at >= 0) return at + ending.length
    const opening = this.#text.slice(this.#at, this.#at + 20).split('\n')[0]
    throw this.#error(`"${opening}" is never closed with "${ending}".`, this.#at)
  }

  /** Makes a node of what lies between here and `end`, and moves there. */
  #node(kind: TextNode['kind'], text: string, end: number): TextNode {
    const start = this.#at
    this.#at = end
    return { kind, text, line: this.#lineAt(start), start, end }
  }

  #error(message: string, offset: number): SourceError {
    return new SourceError(message, this.#lineAt(offset))
  }
}

function append(nodes: JspNode[], node: JspNode): void {
  const last = nodes.at(-1)
  if (node.kind !== 'text') nodes.push(node)
  else if (last?.kind === 'text') nodes[nodes.length - 1] = { ...last, text: last.text + node.text, end: node.end }
  else if (node.text !== '') nodes.push(node)
}

/** `\$` stays as it is, for the reader of expressions. */
function unquoted(value: string): string {
  return value.replace(/\\([\\"'])|&(quot|apos);|(<)\\%|%\\(>)/g, (_, escaped, entity, less) => {
    return (escaped as string | undefined) ?? ENTITIES[entity as string] ?? (less ? '<%' : '%>')
  })
}

function withoutEntities(text: string): string {
  return text.replace(/&(?:#x([\da-f]{1,5})|#(\d{1,6})|(lt|gt|amp|quot|apos));/gi, (entity, hex, decimal, name) => {
    if (name) return ENTITIES[name as string] ?? entity
    return String.fromCodePoint(hex ? parseInt(hex as string, 16) : Number(decimal))
  })
}
