import { readProperties } from '../../../text/properties/properties.js'
import type { Project } from '../project/project.js'
import { code, placeText, type Place } from '../report.js'
import type { Element } from '../source/xml-file.js'
import type { BeanFiles, BeanValue, Definition, Entry } from './bean-files.js'

const COLLECTION = /^(?:Collection|Properties|List|Set|Map)FactoryBean$/

/** A bean, with what it inherits. It notes which properties were read, so that no other is dropped in silence. */
export class Bean implements Place {
  readonly file: string
  readonly line: number
  readonly names: readonly string[]
  readonly className: string
  readonly context: BeanContext
  readonly properties: Map<string, BeanValue>
  /** Whether some part of the migration has dealt with it. */
  isTaken = false
  readonly #read = new Set<string>()
  readonly #autowires: boolean

  constructor(definition: Definition, context: BeanContext) {
    this.file = definition.file
    this.line = definition.line
    this.names = definition.names
    this.className = definition.className ?? ''
    this.context = context
    this.properties = new Map(definition.properties)
    this.#autowires = definition.autowire === 'byName'
  }

  /** How a finding names it. */
  get label(): string {
    return code(this.names[0] ?? this.simpleName)
  }

  get simpleName(): string {
    return this.className.split(/[.$]/).at(-1)!
  }

  /** The library class that it is or extends, such as `InternalResourceViewResolver`. */
  get kind(): string {
    return this.context.project.java.libraryBase(this.className) ?? ''
  }

  /** The properties that have not been read. */
  get unread(): [name: string, value: BeanValue][] {
    return [...this.properties].filter(([name]) => !this.#read.has(name))
  }

  value(name: string): BeanValue | undefined {
    this.#read.add(name)
    const given = this.properties.get(name)
    if (given) return given.kind === 'null' ? undefined : given
    const isWired =
      this.#autowires && /^(?:validator|methodNameResolver|delegate)$/.test(name) && this.context.named(name)
    return isWired ? { kind: 'ref', name, file: this.file, line: this.line } : undefined
  }

  text(name: string): string | undefined {
    const value = this.value(name)
    const text = value && this.context.textOf(value)
    if (value && text === undefined) this.#read.delete(name)
    return text
  }

  flag(name: string): boolean | undefined {
    const text = this.text(name)
    return text === undefined ? undefined : /^(?:true|on|yes|1)$/i.test(text)
  }

  /** A list of texts, which may be written as one with commas. */
  texts(name: string): string[] {
    const texts = this.context.itemsOf(this.value(name)).map((item) => this.context.textOf(item) ?? '')
    return texts.flatMap((text) => text.split(',').map((part) => part.trim())).filter(Boolean)
  }

  /** The beans that a property holds or refers to. A name that no bean has gives one without a class. */
  beans(name: string): Bean[] {
    return this.context.itemsOf(this.value(name)).map((item) => this.context.beanOf(item))
  }

  entries(name: string): Entry[] {
    return this.context.entriesOf(this.value(name))
  }

  /** Marks the bean as translated, and lists what of it is not: other properties, or a class of its own. */
  finish(...harmless: string[]): void {
    const { project } = this.context
    this.isTaken = true
    for (const [name, value] of this.unread.filter(([one]) => !harmless.includes(one))) {
      project.gap(
        'wiring',
        value,
        `The property ${code(name)} of ${this.label} has no counterpart. Check whether the application needs it.`,
      )
    }
    const type = project.java.find(this.className)
    if (type)
      project.gap(
        'wiring',
        type,
        `${code(type.name)} was taken for the ${code(this.kind)} that it extends. Port what it changes.`,
      )
  }
}

/** The beans of one application context, above those of its parent. */
export class BeanContext {
  readonly project: Project
  /** Without the abstract ones, and those that a later one of the same name replaces. */
  readonly beans: readonly Bean[]
  /** The elements of other namespaces that have not been taken yet. */
  elements: BeanFiles['elements']
  /** The place and name of each element that has been taken. */
  readonly takenPlaces: Set<string> = new Set()
  readonly #files: BeanFiles
  readonly #parent: BeanContext | undefined
  readonly #definitions = new Map<string, Definition>()
  readonly #made = new Map<Definition, Bean>()
  readonly #placeholders = new Map<string, string>()

  constructor(files: BeanFiles, project: Project, parent?: BeanContext) {
    this.project = project
    this.elements = files.elements
    this.#files = files
    this.#parent = parent
    for (const definition of files.definitions)
      for (const name of definition.names) this.#definitions.set(name, definition)
    const isCurrent = (one: Definition): boolean => !one.names[0] || this.#definitions.get(one.names[0]) === one
    this.beans = files.definitions.filter((one) => !one.isAbstract && isCurrent(one)).map((one) => this.make(one))
    this.#readPlaceholders()
  }

  /** The bean of a name or an alias. */
  named(name: string): Bean | undefined {
    const definition = this.#definitions.get(this.#unaliased(name))
    return definition ? this.make(definition) : this.#parent?.named(this.#unaliased(name))
  }

  /** All the names of a bean, with its aliases. */
  namesOf(bean: Bean): string[] {
    return [...bean.names, ...[...this.#files.aliases.keys()].filter((alias) => this.named(alias) === bean)]
  }

  /** The beans of this context and its parent that are of some library classes, by their property `order`. */
  ofKind(kind: RegExp): Bean[] {
    const orderOf = (bean: Bean): number => Number(bean.text('order') ?? 2 ** 31)
    // Telling a bean's kind means parsing its class, so one whose name suggests nothing of the sort is not asked.
    const own = this.beans.filter(
      (bean) => /Resolver|Mapping|MessageSource|ThemeSource/.test(bean.className) && kind.test(bean.kind),
    )
    return [...own, ...(this.#parent?.ofKind(kind) ?? [])].sort((a, b) => orderOf(a) - orderOf(b))
  }

  /** Takes the elements of one name, such as `mvc:view-controller`. Their other attributes and children are gaps. */
  take(name: string, ...translated: string[]): Element[] {
    const taken = this.elements.filter(([own]) => own === name).map(([, element]) => element)
    this.elements = this.elements.filter(([own]) => own !== name)
    for (const element of taken) {
      this.takenPlaces.add(`${placeText(element)} ${name}`)
      const parts = [...Object.keys(element.attributes), ...element.children.map((child) => child.name)]
      for (const part of parts.filter((one) => !translated.includes(one) && !one.startsWith('xmlns')))
        this.project.gap(
          'wiring',
          element,
          `${code(part)} of ${code(name)} is not translated. Port it if it is needed.`,
        )
    }
    return taken
  }

  /** The bean of a definition, with its parents' class and properties. */
  make(definition: Definition): Bean {
    if (!this.#made.has(definition)) this.#made.set(definition, new Bean(this.#merged(definition, [definition]), this))
    return this.#made.get(definition)!
  }

  beanOf(value: BeanValue): Bean {
    if (value.kind === 'bean') return this.make(value.definition)
    const name = value.kind === 'ref' ? value.name : (this.textOf(value) ?? '')
    return this.named(name) ?? this.make(this.#missing(name, value))
  }

  /** A text, with its placeholders filled in. One that has no value stays as it is, and is a gap. */
  textOf(value: BeanValue): string | undefined {
    if (value.kind !== 'text') return undefined
    const text = this.#filled(value.text, [])
    for (const [unknown] of text.matchAll(/[$#]\{[^}]+\}/g))
      this.project.gap('wiring', value, `The value of ${code(unknown)} is not known. Set what it stood for by hand.`)
    return text
  }

  itemsOf(value: BeanValue | undefined): readonly BeanValue[] {
    const given = this.#unwrapped(value)
    return given === undefined ? [] : given.kind === 'list' ? given.items : [given]
  }

  /** The entries of a map, of properties written as text, or of the files that a factory bean reads. */
  entriesOf(value: BeanValue | undefined): Entry[] {
    const given = this.#unwrapped(value)
    if (given?.kind === 'map')
      return given.entries.map(([key, entry]) => [this.textOf({ ...entry, kind: 'text', text: key })!.trim(), entry])
    if (given?.kind !== 'text') return []
    const entries = this.project.report.attempt(given.file, () => readProperties(given.text)) ?? []
    return entries.map(({ key, value: text }) => [key, { ...given, text: text.trim() }])
  }

  #unwrapped(value: BeanValue | undefined): BeanValue | undefined {
    const bean = value?.kind === 'ref' || value?.kind === 'bean' ? this.beanOf(value) : undefined
    if (!bean || !COLLECTION.test(bean.simpleName)) return value
    bean.isTaken = true
    const source = ['source', 'sourceList', 'sourceSet', 'sourceMap'].map((name) => bean.value(name)).find(Boolean)
    return (
      source ?? {
        kind: 'map',
        entries: [...bean.entries('properties'), ...this.#entriesAt(locationsOf(bean), bean)],
        file: bean.file,
        line: bean.line,
      }
    )
  }

  #entriesAt(locations: readonly string[], place?: Place): Entry[] {
    const { app, report } = this.project
    return locations.flatMap((location) => {
      const files = app.resources(location)
      if (files.length === 0 && place)
        this.project.gap('wiring', place, `The file ${code(location)} is not in the folder. Add it, and migrate again.`)
      if (place) for (const file of files) this.project.taken.add(file)
      return files.flatMap((file) =>
        (report.attempt(file, () => app.properties(file)) ?? []).map(({ key, value, line }): Entry => [
          key,
          { kind: 'text', text: value.trim(), file, line },
        ]),
      )
    })
  }

  #readPlaceholders(): void {
    const configurers = this.beans.filter(({ className }) => className.endsWith('PlaceholderConfigurer'))
    const elements = this.elements.filter(([name]) => name === 'context:property-placeholder')
    const locations = [
      ...configurers.flatMap(locationsOf),
      ...elements.flatMap(([, { attributes }]) => attributes['location']?.split(',') ?? []),
    ]
    for (const [key, value] of [
      ...configurers.flatMap((bean) => bean.entries('properties')),
      ...this.#entriesAt(locations),
    ]) {
      if (value.kind === 'text') this.#placeholders.set(key, value.text)
    }
  }

  /** The value of a placeholder may hold others. `within` has the names that are being filled in. */
  #filled(text: string, within: readonly string[]): string {
    return text.replace(/\$\{([^:}]+)(?::([^}]*))?\}/g, (whole, name: string, fallback?: string) => {
      const value = within.includes(name) ? undefined : this.#placeholder(name)
      return value === undefined ? (fallback ?? whole) : this.#filled(value, [...within, name])
    })
  }

  #placeholder(name: string): string | undefined {
    return this.#placeholders.get(name) ?? (this.#parent && this.#parent.#placeholder(name))
  }

  #missing(name: string, { file, line }: Place): Definition {
    return { file, line, names: [name], properties: new Map() }
  }

  #unaliased(name: string): string {
    const names = new Set([name.trim()])
    for (const one of names) names.add(this.#files.aliases.get(one) ?? one)
    return [...names].at(-1)!
  }

  #definitionNamed(name: string, seen: readonly Definition[]): Definition | undefined {
    const own = this.#definitions.get(this.#unaliased(name))
    return own && !seen.includes(own) ? own : this.#parent && this.#parent.#definitionNamed(name, seen)
  }

  #merged(definition: Definition, seen: readonly Definition[]): Definition {
    if (definition.parent === undefined) return definition
    const found = this.#definitionNamed(definition.parent, seen)
    if (!found) {
      this.project.gap(
        'wiring',
        definition,
        `The parent bean ${code(definition.parent)} is missing or its own ancestor. Add what it would have set.`,
      )
      return definition
    }
    const parent = this.#merged(found, [...seen, found])
    const properties = new Map(parent.properties)
    for (const [name, value] of definition.properties) properties.set(name, mergedValue(properties.get(name), value))
    return { ...definition, className: definition.className ?? parent.className, properties }
  }
}

function locationsOf(bean: Bean): string[] {
  return [...bean.texts('location'), ...bean.texts('locations')]
}

function mergedValue(inherited: BeanValue | undefined, own: BeanValue): BeanValue {
  if (own.kind === 'list' && own.merges && inherited?.kind === 'list')
    return { ...own, items: [...inherited.items, ...own.items] }
  if (own.kind === 'map' && own.merges && inherited?.kind === 'map')
    return { ...own, entries: [...new Map([...inherited.entries, ...own.entries])] }
  return own
}
