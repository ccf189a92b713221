import type * as Parser from '@rgrove/parse-xml'
import libraries from '../libraries.cjs'

/** Text that is not well-formed XML. The message says what is wrong, and the line and column. */
export class XmlSyntaxError extends Error {
  override name = 'XmlSyntaxError'
  readonly line: number

  constructor(reason: string, line: number, column: number) {
    super(`${reason} (line ${line}, column ${column}).`)
    this.line = line
  }
}

/** Elements nested deeper than was allowed, or than can be read. */
export class XmlDepthError extends Error {
  override name = 'XmlDepthError'
}

/** An element, without its comments and processing instructions. Names keep their prefixes. */
export interface XmlElement {
  name: string
  /** Has no prototype, so any name is safe to look up. */
  attributes: Readonly<Record<string, string>>
  children: XmlElement[]
  /** The element's own text and CDATA, joined. */
  text: string
  /** Where the element starts in the text that was parsed. */
  offset: number
  /** Where it ends: `text.slice(offset, end)` is the element as written. */
  end: number
}

/** A document type declaration as written. Nothing in it is fetched or applied. */
export interface XmlDoctype {
  name: string
  systemId: string | undefined
  internalSubset: string | undefined
}

/** A well-formed document. */
export interface XmlDocument {
  root: XmlElement
  doctype?: XmlDoctype
}

/**
 * Parses a document in linear time. Only XML's five entities and character references are known. A BOM or white space
 * may come before the declaration. The root is at depth 1.
 */
export function parseXml(text: string, options: { depth?: number } = {}): XmlDocument {
  const { depth = Infinity } = options
  const parser = libraries.parseXml()
  const skipped = /^\uFEFF?[ \t\r\n]*/.exec(text)![0].length
  // parse-xml normalises line ends too, but copies the whole text for each one.
  const source = text.slice(skipped).replace(/\r\n?/g, '\n')
  const offsetOf = offsetsInto(text, skipped)

  function convert(node: Parser.XmlElement, level: number): XmlElement {
    if (level > depth) throw tooDeep(depth)
    const { name, attributes } = node
    const element: XmlElement = { name, attributes, children: [], text: '', offset: offsetOf(node.start), end: 0 }
    for (const child of node.children) {
      if (child instanceof parser.XmlElement) element.children.push(convert(child, level + 1))
      else if (child instanceof parser.XmlText) element.text += child.text
    }
    element.end = offsetOf(Math.min(node.end, source.length))
    return element
  }

  try {
    const document = parser.parseXml(source, { includeOffsets: true, preserveDocumentType: true })
    const root = convert(document.root!, 1)
    const doctype = document.children.find((node) => node instanceof parser.XmlDocumentType)
    if (doctype === undefined) return { root }
    const { name, systemId, internalSubset } = doctype
    return { root, doctype: { name, systemId: systemId ?? undefined, internalSubset: internalSubset ?? undefined } }
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep(depth)
    if (!(error instanceof parser.XmlError)) throw error
    const offset = offsetOf(indexAfter(source, error.pos))
    throw syntaxError(error, text.slice(0, offset))
  }
}

const MARKUP = /<(?:!--[^]*?(?:-->|$)|!\[CDATA\[[^]*?(?:]]>|$)|\?[^]*?(?:\?>|$)|[^])/g

/** A well-formed document has at least so many elements without children. This costs far less than parsing it. */
export function fewestLeavesIn(text: string): number {
  let unclosed = 0
  let closedAtOnce = 0
  let wasStart = false
  for (const [markup] of text.matchAll(MARKUP)) {
    if (markup[1] === '!' || markup[1] === '?') continue
    const isStart = markup !== '</'
    unclosed += isStart ? 1 : -1
    if (wasStart && !isStart) closedAtOnce++
    wasStart = isStart
  }
  return Math.max(unclosed, closedAtOnce)
}

function tooDeep(depth: number): XmlDepthError {
  const limit = depth === Infinity ? 'too deeply to be read' : `more than ${depth} deep`
  return new XmlDepthError(`The elements are nested ${limit}.`)
}

/** parse-xml's own message quotes the input at any length, and its line is wrong after an emoji. */
function syntaxError(error: Parser.XmlError, before: string): XmlSyntaxError {
  const reason = error.message.slice(0, error.message.indexOf(' (line '))
  const lines = before.replace(/^\uFEFF/, '').split(/\r\n?|\n/)
  const short = reason.length > 160 ? `${reason.slice(0, 160)}…` : reason
  return new XmlSyntaxError(short, lines.length, lines.at(-1)!.length + 1)
}

/** The index in `source` after so many code points. */
function indexAfter(source: string, codePoints: number): number {
  let index = 0
  for (let count = 0; count < codePoints; count++) index += source.codePointAt(index)! > 0xffff ? 2 : 1
  return index
}

/** Turns rising indexes of the normalised text back into those of `text`, where each CRLF is one longer. */
function offsetsInto(text: string, skipped: number): (index: number) => number {
  let shift = skipped
  let next = text.indexOf('\r\n', skipped)
  return (index) => {
    for (; next !== -1 && next < index + shift; shift++) next = text.indexOf('\r\n', next + 2)
    return index + shift
  }
}
