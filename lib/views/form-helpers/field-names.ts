import { createHash } from 'node:crypto'
import type { BindingResult } from '../../binding/binding-result.js'
import { labelOf } from '../../binding/message-codes.js'
import type { FieldPath } from '../../commands/field-path.js'
import type { MessageSource, Resolvable } from '../../messages/message-source.js'
import { boundedCache } from '../../text/bounded-cache.js'
import { attribute, escapeHtml } from '../html.js'

/** How a page names a place. */
export interface FieldNames {
  readonly formName: string
  /** Such as `order-lines-0-sku`. */
  readonly id: string
  /** The `id` and `name` of its control. */
  readonly attributes: string
  /** The start of its `<label>`. */
  readonly label: string
}

/** A label, as text and as the rest of its element after the start tag. */
interface Label {
  readonly text: string
  readonly end: string
}

/** The texts of one declared field in one locale, as far as a page has asked for them. All its rows share them. */
interface Texts {
  label: Label | undefined
  rowLabel?: string
  readonly values: Map<string, string>
}

/** The texts that were found in one `MessageSource`. */
interface Found {
  /** A field's name is without its indexes. */
  readonly texts: (locale: string) => (objectName: string) => (field: string) => Texts
  /** The indexes and keys that a code names, such as `[0]` for `lines[0].sku`. */
  readonly indexes: ReadonlySet<string>
}

/** A map's key is a visitor's text, and stands in the id of every field below it. */
const LONGEST_SLUG = 100

const names = new WeakMap<FieldPath, FieldNames>()
const found = new WeakMap<MessageSource, Found>()

/** `formName` is the command's name in the model, with which the id starts. */
export function namesOf(path: FieldPath, formName: string): FieldNames {
  let known = names.get(path)
  if (known?.formName === formName) return known
  const id = [formName, ...path.steps.map(({ key }) => String(key))].map(slug).join('-')
  // V8 keeps a concatenated string as a tree of its pieces, which each page would walk again. A joined one is one piece.
  const attributes = [attribute('id', id), attribute('name', path.name)].join('')
  names.set(path, (known = { formName, id, attributes, label: ['<label for="', id, '">'].join('') }))
  return known
}

/** Different keys give different slugs, and none holds a dash or is empty. */
export function slug(key: string): string {
  const spelled = key.replace(/[^A-Za-z\d]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`) || '_'
  return spelled.length > LONGEST_SLUG
    ? `__${createHash('sha256').update(spelled).digest('hex').slice(0, 24)}`
    : spelled
}

/** The labels of a command's fields and of their values. Each is looked up once for a declaration and a locale. */
export class Labels {
  readonly #texts: (field: string) => Texts
  readonly #indexes: ReadonlySet<string>

  constructor(private readonly result: BindingResult) {
    const { messages, context } = result.owner.conversion.config
    const { texts, indexes } = found.get(messages) ?? found.set(messages, nothingFoundIn(messages)).get(messages)!
    this.#texts = texts(context.locale)(result.objectName)
    this.#indexes = indexes
  }

  /** The message for `order.lines.count`, `lines.count` or `count`, or else "Count". */
  of(path: FieldPath): Label {
    const texts = this.#textsAt(path)
    if (texts.label) return texts.label
    const text = this.#message(labelOf(path, this.result.objectName))
    // A copy does not keep alive the request's body, from which a name may have been cut.
    return (texts.label = structuredClone({ text, end: `${escapeHtml(text)}</label>` }))
  }

  /** What one row of a list is called: the message for `rowLabel.lines`, or else the list's label, in English as a singular. */
  ofRow(list: FieldPath): string {
    const texts = this.#textsAt(list)
    if (texts.rowLabel !== undefined) return texts.rowLabel
    const { codes, message } = labelOf(list, this.result.objectName)
    const { text } = this.of(list)
    const isEnglish = text === message || /^en\b/.test(this.result.owner.conversion.config.context.locale)
    const subject = { codes: codes.map((code) => `rowLabel.${code}`), message: isEnglish ? singular(text) : text }
    return (texts.rowLabel = structuredClone(this.#message(subject)))
  }

  /** The label of one of a field's values: the message for `status.PAID`, or else the value. */
  ofValue(path: FieldPath, value: string): string {
    const { values } = this.#textsAt(path)
    const known = values.get(value)
    if (known !== undefined) return known
    const codes = labelOf(path, this.result.objectName).codes.map((code) => `${code}.${value}`)
    const label = this.#message({ codes, message: value })
    // Any value that is not declared may be a visitor's text.
    const isDeclared = (path.field.item ?? path.field).choices?.some((choice) => String(choice) === value)
    if (isDeclared) values.set(...structuredClone<[string, string]>([value, label]))
    return label
  }

  #textsAt(path: FieldPath): Texts {
    return this.#indexes.size > 0 && this.#isNamedAlone(path) ? noTexts() : this.#texts(path.bare)
  }

  /** Whether a code may name this very element, which then cannot share the texts of the others. */
  #isNamedAlone({ steps }: FieldPath): boolean {
    return steps.some(({ name, parent }) => this.#indexes.has(name.slice(parent!.name.length)))
  }

  #message(subject: Resolvable): string {
    const { messages, context } = this.result.owner.conversion.config
    return messages.message(subject, undefined, context.locale)
  }
}

/** "Lines" gives "Line", "Entries" "Entry" and "Addresses" "Address". What is no regular plural stays as it is. */
function singular(label: string): string {
  if (/(?:ss|us|is|series|species|news|[lae]ves)$/i.test(label)) return label
  if (/(?:movie|cookie|\b[pt]ie|ache|iche)s$/i.test(label)) return label.slice(0, -1)
  return label.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh|[Ss]tatus|[Bb]us|[Bb]onus|[Aa]lias)es$|(?<=\p{L})s$/u, '')
}

function nothingFoundIn({ families }: MessageSource): Found {
  const codes = families.flatMap((family) => [...family.values()].flatMap((bundle) => [...bundle.keys()]))
  return {
    texts: boundedCache(32, () => boundedCache(100, () => boundedCache(1000, noTexts))),
    indexes: new Set(codes.flatMap((code) => code.match(/\['.*?'\](?!\])|\[.*?\]/g) ?? [])),
  }
}

function noTexts(): Texts {
  return { label: undefined, values: new Map() }
}
