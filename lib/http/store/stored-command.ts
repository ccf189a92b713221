import type { Awaitable } from '../../awaitable.js'
import { Conversion } from '../../binding/conversion.js'
import { Pending } from '../../binding/lookups.js'
import type { BinderConfig } from '../../binding/submission.js'
import type { CommandType } from '../../commands/command.js'
import { faultyLists, sourceFiles, unreadList, unreadLists } from '../../commands/csv-rows.js'
import { DEFAULT_CONTEXT } from '../../commands/editor.js'
import type { FieldDefinition } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { put } from '../../commands/values/plain-data.js'
import { isCommand, needsEditors, planOf } from '../../commands/plan.js'
import { isBlank } from '../../commands/typed-text.js'
import { isUpload } from '../../commands/upload.js'
import { lostValues, type LostValue } from '../../commands/values/values.js'
import { elementAt, ValueReader, ValueWriter } from './stored-value.js'

/** What a `CommandStorage` needs of its request. */
export interface StorageOptions {
  readonly config: BinderConfig
  /** The controller's binder. It is asked for only if the command has a `field.of`, whose editor `initBinder` may give. */
  binderFor(command: object): Awaitable<{ readonly conversion: Conversion }>
}

/**
 * Stores the command of a form, and restores it. A reference is stored as its key and looked up again, and the
 * binder's editors print and read the application's own classes. A value that cannot be read or found again is left
 * out of the command and noted in `lostValues`, from where validation makes it a field error.
 */
export class CommandStorage {
  constructor(private readonly options: StorageOptions) {}

  /** A command as it is now, in its stored form. */
  async store(command: object): Promise<unknown> {
    const conversion = await this.#conversionFor(command)
    const { root } = planOf(command.constructor)
    const tree = new CommandWriter(conversion, false)
    const stored = tree.write(command, root)
    // An object that stands in two places comes back as two, unless the command has a cycle.
    return tree.hasMetCycle ? new CommandWriter(conversion, true).write(command, root) : stored
  }

  /** A new copy of a stored command, if it can be one of `type`. It rejects if a lookup throws. */
  async restore<T extends object>(stored: unknown, type: CommandType<T> | undefined): Promise<T | undefined> {
    const reader = new CommandReader(this.options.config.editors)
    const command = reader.read(stored, type && planOf(type).root)
    if (!(type ? command instanceof type : isCommand(command))) return undefined
    if (reader.unread.length === 0) return command as T

    const conversion = await this.#conversionFor(command as T)
    const converted = reader.unread.map(({ stored: part, path }) => convertTexts(part, path, conversion, reader))
    await conversion.settle(command as T)
    for (const [index, { target, path, stored: part }] of reader.unread.entries()) {
      const texts = converted[index]!
      const values = texts.leaves.map(({ value }) => (value instanceof Pending ? value.value : value))
      target[path.key] = values.includes(undefined) ? undefined : texts.assemble(values[Symbol.iterator]())
      if (!values.includes(undefined)) continue
      const code = innermost(path.field).scalar!.reference ? 'notFound' : 'typeMismatch'
      const lost: LostValue = { code, texts: texts.leaves.map(({ text }) => text), stored: part }
      lostValues.set(target, (lostValues.get(target) ?? new Map<string | number, LostValue>()).set(path.key, lost))
    }
    return command as T
  }

  async #conversionFor(command: object): Promise<Conversion> {
    const hasEditors = needsEditors(command.constructor)
    const conversion = hasEditors ? (await this.options.binderFor(command)).conversion : new Conversion()
    conversion.configure(this.options.config)
    return conversion
  }
}

/** A stored form that is written again as it is. */
class Verbatim {
  constructor(readonly stored: unknown) {}
}

class CommandWriter extends ValueWriter {
  hasMetCycle = false
  /** The objects that are not to be written again, by their numbers: all so far if `sharesAll`, else the open ones. */
  readonly #numbers = new Map<object, number>()

  constructor(
    private readonly conversion: Conversion,
    private readonly sharesAll: boolean,
  ) {
    super(conversion.config.editors)
  }

  override write(value: unknown, path: FieldPath | undefined, depth?: number): unknown {
    if (value instanceof Verbatim) return value.stored
    if (path?.field.csv && faultyLists.has(value as object)) return super.write(undefined, path, depth)
    if (path?.field.csv && unreadLists.has(value as object))
      return super.write(sourceFiles.get(value as object), path, depth)
    const scalar = value == null ? undefined : path?.field.scalar
    if (scalar?.reference) return ['key', scalar.plain!.print(value, DEFAULT_CONTEXT)]
    const editor = scalar?.needsEditor && typeof value === 'object' && this.conversion.editorAt(path!)
    if (!editor) return super.write(value, path, depth)
    return [
      editor === this.conversion.declaredEditor(path!.field) ? 'text' : 'edited',
      editor.print(value, DEFAULT_CONTEXT),
    ]
  }

  protected override writeParts(value: object, path: FieldPath | undefined, depth: number): unknown {
    // The reader makes the collections of keys and texts later, so they have no number.
    if (path && isStoredAsText(path.field)) return super.writeParts(value, path, depth)
    const known = this.#numbers.get(value)
    this.hasMetCycle ||= known !== undefined
    if (known !== undefined || (this.hasMetCycle && !this.sharesAll)) return ['same', known]
    this.#numbers.set(value, this.#numbers.size)
    const stored = super.writeParts(value, path, depth)
    if (!this.sharesAll) this.#numbers.delete(value)
    return stored
  }

  protected override propertiesOf(value: object, path: FieldPath | undefined): [string, unknown][] {
    const lost = lostValues.get(value)
    return super.propertiesOf(value, path).map(([name, part]) => {
      const isStillLost = part === undefined && lost?.has(name)
      return [name, isStillLost ? new Verbatim(lost!.get(name)!.stored) : part]
    })
  }
}

class CommandReader extends ValueReader {
  /** The properties that hold keys or an editor's texts, alone or in collections. */
  readonly unread: { target: Record<string, unknown>; path: FieldPath; stored: unknown }[] = []

  protected override readProperty(
    target: Record<string, unknown>,
    name: string,
    stored: unknown,
    path: FieldPath | undefined,
  ): void {
    if (path && isStoredAsText(path.field) && holdsTexts(stored, path.field)) this.unread.push({ target, path, stored })
    else {
      const value = this.read(stored, path)
      put(target, name, path?.field.csv && isUpload(value) ? unreadList(value) : value)
    }
  }
}

/** The texts in one property, each converted or pending, and a function that puts their values back together. */
interface Texts {
  readonly leaves: readonly { readonly text: string; readonly value: unknown }[]
  assemble(values: Iterator<unknown>): unknown
}

function convertTexts(stored: unknown, path: FieldPath, conversion: Conversion, reader: ValueReader): Texts {
  const [tag, ...parts] = (Array.isArray(stored) ? stored : []) as [string?, ...unknown[]]
  if (path.field.item && tag !== undefined && tag !== 'undefined') {
    const keys = tag === 'map' ? parts.filter((_, at) => at % 2 === 0) : [...parts.keys()]
    const entries = tag === 'map' ? parts.filter((_, at) => at % 2 === 1) : parts
    const elements = entries.map((entry, at) => convertTexts(entry, elementAt(path, keys[at])!, conversion, reader))
    const assemble = (values: Iterator<unknown>): unknown => {
      const all = elements.map((element) => element.assemble(values))
      return tag === 'map' ? new Map(all.map((entry, at) => [keys[at], entry])) : tag === 'set' ? new Set(all) : all
    }
    return { leaves: elements.flatMap(({ leaves }) => leaves), assemble }
  }
  const text = textIn(stored, path.field)
  if (text === undefined) return { leaves: [], assemble: () => reader.read(stored, undefined) }
  // An editor reads what it printed itself, before another is asked.
  const editors = [conversion.declaredEditor(path.field), conversion.editorAt(path)]
  const value = path.field.scalar?.reference
    ? conversion.lookUp(path, text)
    : conversion.read(path, text, [...new Set(tag === 'edited' ? editors.reverse() : editors)], DEFAULT_CONTEXT)
  conversion.noteForDependents(path, value)
  return { leaves: [{ text, value }], assemble: (values) => values.next().value }
}

/** A plain string or number at a reference was stored while the field was an enum, a string or a number. */
function textIn(stored: unknown, { scalar }: FieldDefinition): string | undefined {
  if (Array.isArray(stored))
    return ['key', 'text', 'edited'].includes(stored[0] as string) ? (stored[1] as string) : undefined
  const isKey = scalar?.reference && (typeof stored === 'string' || typeof stored === 'number') && !isBlank(stored)
  return isKey ? String(stored) : undefined
}

function holdsTexts(stored: unknown, field: FieldDefinition): boolean {
  return field.item ? Array.isArray(stored) && stored[0] !== 'undefined' : textIn(stored, field) !== undefined
}

function isStoredAsText(field: FieldDefinition): boolean {
  const { scalar } = innermost(field)
  return scalar?.reference !== undefined || scalar?.needsEditor === true
}

function innermost(field: FieldDefinition): FieldDefinition {
  return field.item ? innermost(field.item) : field
}
