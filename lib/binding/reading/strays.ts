// Names that are no fields. Most are buttons and tokens, but some are a field as another framework spells it.
import { isSequence, type DefinedFields } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank } from '../../commands/typed-text.js'
import { isRecord } from '../data-walk.js'
import { JsonPart } from '../submission.js'

/** A name that was sent and is not declared. */
export interface Stray {
  readonly name: string
  readonly isInBody: boolean
  readonly likeness: Likeness | undefined
}

/** The place that an undeclared name resembles. */
export interface Likeness {
  readonly path: FieldPath
  /**
   * - `certain`: it can mean nothing else, as `lines-0-sku`, `name[]` and `owner.id`
   * - `likely`: the words are the same, as in `first_name` and `data.name`, but a hook may be reading it
   * - `partial`: it starts as the place does and goes on, as `born.year` and `lines[0].colour`
   */
  readonly degree: 'certain' | 'likely' | 'partial'
}

const PUNCTUATION = /[.[\]()-]+|__/
/** No framework wraps a command more deeply than JSON:API does, in `data.attributes`. */
const MOST_WRAPPERS = 2
const MOST_WORDS = 32

/** What a name that is not declared in the object at `from` may have been meant for. */
export function likenessOf(from: FieldPath, name: string, value: unknown): Likeness | undefined {
  if (isBlank(value)) return undefined
  const words = name.split(PUNCTUATION, MOST_WORDS).filter((word) => word !== '')
  const found = follow(from, words, name)
  return found || from.parent ? found : unwrap(from, words, value)
}

/** Looks for a field behind a prefix, as in `order[name]`, or inside a wrapper, as in `{ "order": { "name": … } }`. */
function unwrap(root: FieldPath, words: readonly string[], value: unknown): Likeness | undefined {
  for (let wrappers = 1; wrappers <= MOST_WRAPPERS; wrappers++) {
    for (const inner of namesInside(words, value, wrappers)) {
      const found = follow(root, inner, '')
      if (!found || found.degree === 'partial') continue
      const isOwnName = folded(words[0]!) === folded(root.field.command!().name)
      return { path: found.path, degree: isOwnName ? 'certain' : 'likely' }
    }
  }
  return undefined
}

/** The names that are left when the outermost `wrappers` are taken off. */
function namesInside(words: readonly string[], value: unknown, wrappers: number): (readonly string[])[] {
  if (words.length === 0) return []
  if (words.length > wrappers) return [words.slice(wrappers)]
  const data = value instanceof JsonPart || typeof value === 'string' ? objectIn(value) : value
  if (!isRecord(data) && !Array.isArray(data)) return []
  return Object.entries(data).flatMap(([key, part]) =>
    isBlank(part) ? [] : namesInside([...words, key], part, wrappers),
  )
}

/** Some clients send a form with one value, which is the JSON. */
function objectIn(text: string | JsonPart): unknown {
  try {
    if (text instanceof JsonPart) return text.data()
    return text.startsWith('{"') && text.endsWith('}') ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

function follow(from: FieldPath, words: readonly string[], name: string): Likeness | undefined {
  let path = from
  let isExact = !/-|__/.test(name)
  let isRow = false
  for (const word of words) {
    const { scalar, fields, item } = path.field
    if (scalar) {
      const isKey = scalar.reference ? word === (scalar.reference.keyProperty ?? 'id') : name.endsWith('[0]')
      // ASP.NET sends a map as `stock[0].Key` and `stock[0].Value`.
      const isElement = path.parent!.field.item !== undefined && name.includes('.') && isExact
      return { path, degree: isElement || (isKey && word === words.at(-1)) ? 'certain' : 'partial' }
    }
    const isIndex = isSequence(path.field) && /^\d{1,15}$/.test(word)
    // `lines.sku` has left out the index.
    const holder = isSequence(path.field) && !isIndex ? path.first : path
    const names = fields ?? (holder === path ? undefined : item!.fields)
    const key = isIndex ? Number(word) : names ? nameLike(word, names) : holder === path ? word : undefined
    if (key === undefined) return path === from ? undefined : { path, degree: 'partial' }
    isRow ||= isSequence(path.field)
    isExact &&= isIndex || key === word
    path = holder.at(key)
  }
  return path === from ? undefined : { path, degree: isExact || isRow ? 'certain' : 'likely' }
}

const foldedNames = new WeakMap<DefinedFields, ReadonlyMap<string, string>>()

/** The field that a word names in any case, with or without underscores, or as Rails names nested attributes. */
function nameLike(word: string, fields: DefinedFields): string | undefined {
  if (Object.hasOwn(fields, word)) return word
  if (!foldedNames.has(fields)) foldedNames.set(fields, new Map(Object.keys(fields).map((key) => [folded(key), key])))
  return word.startsWith('_') ? undefined : foldedNames.get(fields)!.get(folded(word.replace(/_attributes$/, '')))
}

function folded(word: string): string {
  return word.toLowerCase().replaceAll('_', '')
}
