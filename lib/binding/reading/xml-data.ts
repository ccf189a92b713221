import { fieldNamed, isSequence, type FieldDefinition } from '../../commands/field-definition.js'
import { put } from '../../commands/values/plain-data.js'
import type { XmlElement } from '../../text/xml.js'

/**
 * An element as data. XML cannot tell one value from a list of one, nor an empty text from an empty object, so the
 * declared `field` decides; without one, repeated elements become an array.
 */
export function xmlData(element: XmlElement, declaration?: FieldDefinition): unknown {
  if (isNil(element)) return null
  const field = declaration && memberOf(declaration, element)
  if (field && isSequence(field)) return listData([element], field)
  const attributes = Object.entries(element.attributes).filter(([name]) => !/^(?:xmlns$|xmlns:|xsi:|xml:)/.test(name))
  if (element.children.length === 0 && (field ? field.scalar : attributes.length === 0)) return element.text
  // Text has no place in an object or a map, and is passed on to be refused.
  const hasText = element.text.trim() !== ''
  if (hasText && field && !field.scalar) return element.text

  const data: Record<string, unknown> = {}
  for (const [name, value] of attributes) put(data, localName(name), value)
  if (hasText) data['#text'] = element.text
  const fields = field?.fields
  for (const [name, elements] of groupChildren(element, fields)) {
    const declared = fields ? fieldNamed(fields, name) : field?.item
    const values =
      declared && isSequence(declared) ? [listData(elements, declared)] : elements.map((one) => xmlData(one, declared))
    // An attribute of the same name counts as one more of them.
    if (Object.hasOwn(data, name)) values.unshift(data[name])
    put(data, name, values.length === 1 ? values[0] : values)
  }
  return data
}

/** The member of a union that an element's tag names; otherwise the field itself. */
function memberOf(field: FieldDefinition, { attributes, children }: XmlElement): FieldDefinition {
  if (!field.union) return field
  const { tag, members } = field.union
  const name = attributes[tag] ?? children.find((child) => localName(child.name) === tag)?.text
  return members.get(String(name).trim()) ?? field
}

/** A list is either repeated (`<tags>a</tags><tags>b</tags>`) or wrapped (`<tags><item>a</item></tags>`). */
function listData(elements: readonly XmlElement[], list: FieldDefinition): unknown {
  const item = list.item!
  const [first] = elements
  if (list.separator && elements.length === 1 && first!.text.trim() !== '') return first!.text
  if (elements.length === 1 && isNil(first!)) return null
  const items = elements.length === 1 && isWrapper(first!, item) ? first!.children : elements
  return items.map((element) => xmlData(element, item))
}

function isWrapper({ attributes, children, text }: XmlElement, item: FieldDefinition): boolean {
  if (text.trim() !== '') return false
  const { fields } = item
  if (!fields) return true
  const isField = (name: string): boolean => Object.hasOwn(fields, localName(name))
  // `<item>` is our own name for an element, unless it holds the text of a field that has that name too.
  const holdsField = (child: XmlElement): boolean =>
    isField(child.name) && (child.name !== 'item' || child.text.trim() !== '')
  return !Object.keys(attributes).some(isField) && !children.some(holdsField)
}

/** `<entry key="…">` stands for a key that is no XML name. Its attribute is not a value. */
function groupChildren(element: XmlElement, fields: object | undefined): Map<string, XmlElement[]> {
  const groups = new Map<string, XmlElement[]>()
  for (const child of element.children) {
    const { key, ...attributes } = child.attributes
    const isEntry = child.name === 'entry' && key !== undefined && !(fields && Object.hasOwn(fields, 'entry'))
    const name = isEntry ? key : localName(child.name)
    const group = groups.get(name) ?? []
    group.push(isEntry ? { ...child, attributes } : child)
    groups.set(name, group)
  }
  return groups
}

/** The prefix is `xsi` by custom alone: .NET writes `i:nil`. */
function isNil({ attributes }: XmlElement): boolean {
  for (const name in attributes) if (name.endsWith(':nil')) return ['true', '1'].includes(attributes[name]!)
  return false
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1)
}
