import { posix } from 'node:path'
import { parseXml, XmlSyntaxError, type XmlElement } from '../../../text/xml.js'
import { lineFinder, SourceError, type Place } from '../report.js'
import type { SourceFolder } from './source-folder.js'

/** An element of a configuration file, which knows its place. */
export interface Element extends Place {
  /** As written, with its prefix. */
  readonly tag: string
  readonly name: string
  readonly namespace: string
  /** The namespaces in scope, by prefix. */
  readonly namespaces: Readonly<Record<string, string>>
  readonly attributes: Readonly<Record<string, string>>
  readonly children: readonly Element[]
  /** Trimmed. */
  readonly text: string
}

const ENTITY = /<!ENTITY\s+([\w.-]+)\s+(SYSTEM\s+)?(?:"([^"]*)"|'([^']*)')\s*>/g
const LONGEST = 20_000_000

/** Reads an XML file. No DTD or schema is fetched, and an entity may only stand for text or a file in the folder. */
export function readXml(folder: SourceFolder, file: string): Element {
  const text = withEntities(folder, file)
  try {
    return elementOf(parseXml(text).root, {}, file, lineFinder(text))
  } catch (error) {
    if (error instanceof XmlSyntaxError) throw new SourceError(`The XML is broken: ${error.message}`, error.line)
    throw error
  }
}

/** The children of one name. */
export function childrenOf(element: Element | undefined, name: string): Element[] {
  return element?.children.filter((child) => child.name === name) ?? []
}

/** The text of the first child of one name. */
export function textOf(element: Element | undefined, name: string): string | undefined {
  return childrenOf(element, name)[0]?.text
}

/** An element and all below it. */
export function descendants(element: Element): Element[] {
  return [element, ...element.children.flatMap(descendants)]
}

/** Each entity is replaced once and on one line, so nothing grows without end and every line keeps its number. */
function withEntities(folder: SourceFolder, file: string): string {
  let text = folder.text(file)
  for (const [, name, isFile, double, single] of text.matchAll(ENTITY)) {
    const given = double ?? single!
    const target = posix.join(posix.dirname(file), given.replace(/^file:/, ''))
    const parts = text.split(`&${name};`)
    if (parts.length === 1) continue
    if (isFile && !folder.has(target)) throw new SourceError(`The entity "${name}" is not a file in the folder.`)
    const value = (isFile ? folder.text(target).replace(/^<\?xml[^>]*>/, '') : given).replaceAll('\n', ' ')
    if (text.length + parts.length * value.length > LONGEST) throw new SourceError('Its entities are too large.')
    text = parts.join(value)
  }
  return text
}

function elementOf(
  { name: tag, attributes, children, text, offset }: XmlElement,
  inherited: Readonly<Record<string, string>>,
  file: string,
  lineAt: (offset: number) => number,
): Element {
  const declared = Object.entries(attributes).filter(([name]) => /^xmlns(?::|$)/.test(name))
  const namespaces = { ...inherited, ...Object.fromEntries(declared.map(([name, uri]) => [name.slice(6), uri])) }
  const colon = tag.indexOf(':')
  return {
    tag,
    name: tag.slice(colon + 1),
    namespace: namespaces[tag.slice(0, Math.max(colon, 0))] ?? '',
    namespaces,
    attributes,
    children: children.map((child) => elementOf(child, namespaces, file, lineAt)),
    text: text.trim(),
    file,
    line: lineAt(offset),
  }
}
