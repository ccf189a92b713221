import { code, type Place } from '../report.js'
import type { Project } from '../project/project.js'
import { isSecondary } from '../source/source-folder.js'
import { childrenOf, readXml, type Element } from '../source/xml-file.js'

/** What a property of a bean is given. */
export type BeanValue = Place &
  (
    | { readonly kind: 'text'; readonly text: string }
    | { readonly kind: 'ref'; readonly name: string }
    | { readonly kind: 'bean'; readonly definition: Definition }
    | { readonly kind: 'list'; readonly items: readonly BeanValue[]; readonly merges?: boolean }
    | { readonly kind: 'map'; readonly entries: readonly Entry[]; readonly merges?: boolean }
    | { readonly kind: 'null' }
  )

/** An entry of a map. Its place is that of its value. */
export type Entry = readonly [key: string, value: BeanValue]

/** A bean as one element declares it. */
export interface Definition extends Place {
  readonly names: readonly string[]
  readonly className?: string | undefined
  readonly parent?: string | undefined
  readonly isAbstract?: boolean
  readonly autowire?: string | undefined
  /** A constructor's arguments are under their names, or else `constructor-arg 0` and so on. */
  readonly properties: ReadonlyMap<string, BeanValue>
}

/** What some bean files and their imports declare. */
export interface BeanFiles {
  readonly definitions: Definition[]
  readonly aliases: Map<string, string>
  /** The elements of other namespaces, named with their usual prefix: `mvc:view-controller`. */
  readonly elements: [name: string, element: Element][]
}

/** Reads the bean files at some of Spring's resource locations. `place` is where they are named. */
export function readBeanFiles(locations: readonly string[], place: Place, project: Project): BeanFiles {
  return readFiles(
    locations.flatMap((location) => filesAt(location, place, project)),
    project,
  )
}

/** Reads every bean file that is not a test's or a build's, for an application that does not say which it uses. */
export function readAllBeanFiles(project: Project): BeanFiles {
  const { folder, root } = project.app
  const isOwn = (file: string): boolean => file.endsWith('.xml') && (file.startsWith(root) || !isSecondary(file))
  const holdsBeans = (file: string): boolean => /<(?:\w+:)?beans[\s>]/.test(folder.text(file))
  return readFiles(
    folder.files.filter((file) => isOwn(file) && project.report.attempt(file, () => holdsBeans(file))),
    project,
  )
}

function filesAt(location: string, place: Place, project: Project, from?: string): string[] {
  const files = project.app.resources(location, from)
  const advice = 'Add it and migrate again, or port its beans by hand.'
  const text = /^(?!.*\.xml$)\w+(?:\.\w+)+$/i.test(location)
    ? `${code(location)} is configuration in Java, which is not read. Port what it sets up.`
    : `The bean file ${code(location)} is not in the folder. ${advice}`
  if (files.length === 0) project.gap('wiring', place, text)
  return files
}

function readFiles(first: readonly string[], project: Project): BeanFiles {
  const { app, report } = project
  const found: BeanFiles = { definitions: [], aliases: new Map(), elements: [] }
  const seen = new Set<string>()

  function read(files: readonly string[]): void {
    for (const file of files) {
      if (seen.has(file)) continue
      seen.add(file)
      project.taken.add(file)
      const root = report.attempt(file, () => readXml(app.folder, file))
      if (root) take(root, undefined)
    }
  }

  function take(beans: Element, inherited: string | undefined): void {
    const autowire = beans.attributes['default-autowire'] ?? inherited
    const { profile } = beans.attributes
    if (profile)
      report.add('review', beans, `The beans of the profile ${code(profile)} were read as if it were active.`)
    for (const element of beans.children) {
      const { name = '', alias = '', resource = '', id = '' } = element.attributes
      const kind = nameOf(element)
      if (kind === 'bean') found.definitions.push({ autowire, ...definitionOf(element) })
      else if (kind === 'beans') take(element, autowire)
      else if (kind === 'alias') found.aliases.set(alias, name)
      else if (kind === 'import') read(filesAt(resource, element, project, element.file))
      else if (/^util:(?:list|set|map|properties)$/.test(kind)) found.definitions.push(collectionOf(element, [id]))
      else if (kind !== 'description') found.elements.push([kind, element])
    }
  }

  read(first)
  return found
}

/** The value that an element such as `ref`, `bean` or `list` stands for. */
export function valueOf(element: Element): BeanValue {
  const { attributes, text } = element
  const place = { file: element.file, line: element.line }
  const merges = attributes['merge'] === 'true'
  const target = attributes['bean'] ?? attributes['local'] ?? attributes['parent'] ?? ''
  if (attributes['location']) return { ...place, kind: 'bean', definition: collectionOf(element, []) }
  switch (element.name) {
    case 'value':
    case 'prop':
      return { ...place, kind: 'text', text }
    case 'idref':
      return { ...place, kind: 'text', text: target }
    case 'ref':
      return { ...place, kind: 'ref', name: target }
    case 'null':
      return { ...place, kind: 'null' }
    case 'list':
    case 'set':
    case 'array':
      return { ...place, kind: 'list', merges, items: contentsOf(element).map(valueOf) }
    case 'props':
    case 'properties':
      return {
        ...place,
        kind: 'map',
        merges,
        entries: contentsOf(element).map((prop) => [prop.attributes['key'] ?? '', valueOf(prop)]),
      }
    case 'map':
      return { ...place, kind: 'map', merges, entries: contentsOf(element).map(entryOf) }
    default:
      return {
        ...place,
        kind: 'bean',
        definition:
          element.name === 'bean'
            ? definitionOf(element)
            : { ...place, names: [], className: element.tag, properties: new Map() },
      }
  }
}

function nameOf({ name, namespace, tag }: Element): string {
  const schema = /springframework\.org\/schema\/([\w-]+)/.exec(namespace)?.[1]
  return schema === 'beans' || (!schema && tag === name) ? name : schema ? `${schema}:${name}` : tag
}

function definitionOf(element: Element): Definition {
  const { attributes, file, line } = element
  const properties = new Map<string, BeanValue>()
  for (const [attribute, text] of Object.entries(attributes)) {
    const [, prefix = '', name = '', isRef] = /^([^:]+):(.*?)(-ref)?$/.exec(attribute) ?? []
    if (!/\/schema\/[pc]$/.test(element.namespaces[prefix] ?? '')) continue
    const property = name
      .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())
      .replace(/^_(?=\d)/, 'constructor-arg ')
    properties.set(
      property,
      isRef ? { file, line, kind: 'ref', name: text } : { file, line, kind: 'text', text: text.trim() },
    )
  }
  for (const property of childrenOf(element, 'property'))
    properties.set(decapitalize(property.attributes['name'] ?? ''), givenIn(property, 'ref'))
  for (const [index, argument] of childrenOf(element, 'constructor-arg').entries()) {
    properties.set(
      argument.attributes['name'] ?? `constructor-arg ${argument.attributes['index'] ?? index}`,
      givenIn(argument, 'ref'),
    )
  }
  // These have no counterpart. As properties that nothing reads, they are inherited and listed.
  const replaced = element.children.filter(({ name }) => /^(?:lookup|replaced)-method$/.test(name))
  const called = Object.keys(attributes).filter((name) => /^(?:factory|init|destroy)-method$/.test(name))
  for (const name of [...called, ...replaced.map((child) => child.name)])
    properties.set(name, { file, line, kind: 'ref', name: '' })
  return {
    file,
    line,
    names: [attributes['id'] ?? '', ...(attributes['name'] ?? '').split(/[,;\s]+/)].filter(Boolean),
    className: attributes['class']?.trim(),
    parent: attributes['parent'],
    isAbstract: attributes['abstract'] === 'true',
    ...(attributes['autowire'] && attributes['autowire'] !== 'default' && { autowire: attributes['autowire'] }),
    properties,
  }
}

/** Spring takes `FormView` for `formView`. */
function decapitalize(name: string): string {
  return name.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase())
}

function collectionOf(element: Element, names: string[]): Definition {
  const { file, line, attributes } = element
  const [name, value]: Entry = attributes['location']
    ? ['location', { file, line, kind: 'text', text: attributes['location'] }]
    : ['source', valueOf(element)]
  return { file, line, names, className: 'CollectionFactoryBean', properties: new Map([[name, value]]) }
}

function entryOf(entry: Element): Entry {
  const key = entry.attributes['key'] ?? entry.attributes['key-ref'] ?? childrenOf(entry, 'key')[0]?.children[0]?.text
  return [key ?? '', givenIn(entry, 'value-ref')]
}

function givenIn(holder: Element, refAttribute: string): BeanValue {
  const { file, line, attributes } = holder
  const [name, text, inner] = [attributes[refAttribute], attributes['value'], contentsOf(holder)[0]]
  if (name !== undefined) return { file, line, kind: 'ref', name }
  if (text !== undefined) return { file, line, kind: 'text', text: text.trim() }
  return inner ? valueOf(inner) : { file, line, kind: 'null' }
}

function contentsOf(element: Element): Element[] {
  return element.children.filter(({ name }) => !/^(?:description|meta|key)$/.test(name))
}
