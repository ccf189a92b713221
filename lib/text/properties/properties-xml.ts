import type { ErrorAt, PropertiesEntry } from './properties-entry.js'
import { quote } from '../wording.js'
import { parseXml, XmlDepthError, XmlSyntaxError, type XmlDocument, type XmlElement } from '../xml.js'

/** The entries of Java's `<properties><entry key>` or of Spring's `<props><prop key>`, whose values are trimmed. */
export function xmlEntries(text: string, errorAt: ErrorAt): PropertiesEntry[] {
  const { root, doctype } = documentOf(text, errorAt)
  const lineOf = lineCounter(text)
  const rootLine = lineOf(root)
  const isSpring = root.name === 'props'
  const entryName = isSpring ? 'prop' : 'entry'
  const example = `<${entryName} key="name">value</${entryName}>`

  if (!isSpring && root.name !== 'properties') {
    throw errorAt(rootLine, `The root element is ${quote(root.name)}. Use Java's <properties> or Spring's <props>.`)
  }
  if (!isSpring && (doctype?.name !== 'properties' || doctype.systemId !== JAVA_DTD)) {
    throw errorAt(rootLine, `Java's XML form needs this line before <properties>: ${JAVA_DOCTYPE}`)
  }
  if (doctype?.internalSubset !== undefined) {
    throw errorAt(rootLine, 'The DOCTYPE may declare nothing of its own. Remove the part in square brackets.')
  }
  if (root.text.trim() !== '') {
    throw errorAt(rootLine, `The text ${quote(root.text.trim())} belongs to no entry. Write each as ${example}.`)
  }

  return root.children.flatMap((element) => {
    const line = lineOf(element)
    const isComment = !isSpring && element.name === 'comment'
    if (element.name !== entryName && !isComment) {
      throw errorAt(line, `<${root.name}> cannot hold the element ${quote(element.name)}. Write ${example}.`)
    }
    const [child] = element.children
    if (child !== undefined) {
      throw errorAt(
        lineOf(child),
        `<${element.name}> holds only text, not the element ${quote(child.name)}. Write &lt; for <, or use CDATA.`,
      )
    }
    if (isComment) return []
    const { key } = element.attributes
    if (key === undefined) throw errorAt(line, `This <${entryName}> has no key. Write ${example}.`)
    const value = isSpring ? (JAVA_TRIMMED.exec(element.text)?.[0] ?? '') : element.text
    return { key, value, line, raw: text.slice(element.offset, element.end) }
  })
}

function documentOf(text: string, errorAt: ErrorAt): XmlDocument {
  try {
    return parseXml(text)
  } catch (error) {
    if (error instanceof XmlDepthError) throw errorAt(1, `${error.message} Put every entry right below the root.`)
    if (!(error instanceof XmlSyntaxError)) throw error
    throw errorAt(
      error.line,
      `The XML is not well-formed: ${error.message} Close every element, and write &amp; for & and &lt; for < in text.`,
    )
  }
}

/** Gives the lines of elements that are asked for in the order of the document. */
function lineCounter(text: string): (element: XmlElement) => number {
  let line = 1
  let index = 0
  return ({ offset }) => {
    for (; index < offset; index++) {
      if (text[index] === '\n' || (text[index] === '\r' && text[index + 1] !== '\n')) line++
    }
    return line
  }
}

const JAVA_DTD = 'http://java.sun.com/dtd/properties.dtd'
const JAVA_DOCTYPE = `<!DOCTYPE properties SYSTEM "${JAVA_DTD}">`

/** What Java's `trim` leaves. Unlike JavaScript's, it keeps a no-break space. */
const JAVA_TRIMMED = /[^\0- ](?:.*[^\0- ])?/s
