import { Untranslatable } from './el-syntax.js'
import { isBlank, type JspNode, type Tag } from './jsp-syntax.js'
import { list, literal, raw, type Value } from './nunjucks-code.js'
import type { PageWriter } from './page-writer.js'
import { standardName } from './pages.js'

/** Translates one kind of tag. It throws `Untranslatable` if this use of it cannot be. */
export type Translator = (use: TagUse, writer: PageWriter) => string

/** The translators of a library, by the names of its tags with their usual prefix. */
export type Translators = Readonly<Record<string, Translator>>

/** The parameters of a URL, a message or an include: known one by one, or collected while the page runs. */
export interface Parameters {
  /** A list of pairs of a name and a value, or nothing if there are none. */
  readonly pairs: Value | undefined
  /** The values, if they are known one by one. */
  readonly values: readonly Value[] | undefined
}

const PARAMETER = /^(?:c|jsp|fmt|spring):param$|^spring:argument$/

/** One tag in a page. It notes which attributes were read, so that no other is dropped in silence. */
export class TagUse {
  readonly tag: Tag
  /** Its body, without the `jsp:attribute` tags. */
  readonly body: readonly JspNode[]
  /** What must be written before the tag's own translation. */
  before = ''
  readonly #writer: PageWriter
  readonly #unread: Map<string, string | Tag>

  constructor(tag: Tag, writer: PageWriter) {
    this.tag = tag
    this.#writer = writer
    const named = (name: string): Tag[] =>
      tag.children.filter(
        (child): child is Tag => child.kind === 'tag' && child.prefix === 'jsp' && child.name === name,
      )
    const [attributes, [body]] = [named('attribute'), named('body')]
    this.body = body?.children ?? (attributes.length > 0 ? [] : tag.children)
    this.#unread = new Map<string, string | Tag>([
      ...[...tag.attributes].filter(([name]) => !name.startsWith('xmlns')),
      ...attributes.map((child): [string, Tag] => [child.attributes.get('name') ?? '', child]),
    ])
  }

  /** The names of the attributes that have not been read. */
  get unread(): string[] {
    return [...this.#unread.keys()]
  }

  get hasBody(): boolean {
    return !this.body.every(isBlank)
  }

  /** An attribute's value. One that cannot be translated leaves a gap, and is missing. */
  value(name: string): Value | undefined {
    const written = this.#unread.get(name)
    this.#unread.delete(name)
    if (typeof written !== 'string') return written && this.captured(written.children)
    try {
      return this.#writer.attribute(written, this.tag.line)
    } catch (error) {
      if (!(error instanceof Untranslatable)) throw error
      this.before += this.#writer.gap(this.tag.line, `${name}="${written}"`, error.message)
      return raw('none')
    }
  }

  required(name: string): Value {
    const value = this.value(name)
    if (value) return value
    throw new Untranslatable(`has no attribute "${name}". Add it, and migrate again.`)
  }

  /** An attribute that the translation has to know beforehand. */
  fixed(name: string): string | undefined {
    const value = this.value(name)
    if (!value || value.text !== undefined) return value?.text
    if (value.code === 'true' || value.code === 'false') return value.code
    throw new Untranslatable(`computes its attribute "${name}". Write it in nunjucks.`)
  }

  /** A fixed attribute that is `true` or `false`. */
  flag(name: string): boolean | undefined {
    const text = this.fixed(name)
    return text === undefined ? undefined : text.trim().toLowerCase() === 'true'
  }

  /** Passes over attributes that mean nothing here. */
  ignore(...names: string[]): void {
    for (const name of names) this.#unread.delete(name)
  }

  /** The attribute `value`, or else what the body prints. */
  valueOrBody(name = 'value'): Value {
    return this.value(name) ?? this.captured(this.body)
  }

  /** What some nodes print, as a value. */
  captured(nodes: readonly JspNode[]): Value {
    const { before, value } = this.#writer.capture(nodes)
    this.before += before
    return value
  }

  /** Prints the tag's result, or sets the variable that its attributes `var` and `scope` name. */
  output(value: Value): string {
    const [name, scope] = [this.fixed('var'), this.fixed('scope')]
    return name === undefined ? `{{ ${value.code} }}` : this.#writer.assign(name, value, scope)
  }

  /** The parameters that the tags in the body give. Whatever else the body prints is dropped, as in JSP. */
  parameters(): Parameters {
    const writer = this.#writer
    const tags = this.body.filter((node) => node.kind !== 'text' && node.kind !== 'comment')
    if (tags.length === 0) return { pairs: undefined, values: [] }
    if (tags.every((node): node is Tag => node.kind === 'tag' && PARAMETER.test(standardName(node, writer.page)))) {
      writer.counts.tags += tags.length
      const uses = tags.map((tag) => new TagUse(tag, writer))
      const pairs = uses.map((use) => use.parameter())
      this.before += uses.map((use) => use.before).join('')
      return { pairs: list(pairs.map(list)), values: pairs.map(([, value]) => value) }
    }
    const parameters = writer.temporary('parameters')
    const body = writer.write(this.body, { parameters })
    this.before += `{% set ${parameters} = [] %}{% set ${writer.temporary('unprinted')} %}${body}{% endset %}`
    return { pairs: raw(parameters), values: undefined }
  }

  /** The name and the value of a parameter's tag. */
  parameter(): [name: Value, value: Value] {
    return [this.value('name') ?? literal(''), this.valueOrBody()]
  }
}

/** A parameter that stands within a condition or a loop adds itself to those of its tag. */
export const addParameter: Translator = (use, { around }) => {
  if (!around.parameters) throw new Untranslatable('stands outside a tag that takes parameters. Move or remove it.')
  return `{{ jsp.add(${around.parameters}, ${list(use.parameter()).code}) }}`
}
