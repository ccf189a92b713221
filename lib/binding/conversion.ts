import type { FieldContext } from '../commands/context.js'
import { EditorTable } from '../commands/editor-table.js'
import type { Converter } from '../commands/editor.js'
import { fits, type FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { dependentsIn } from '../commands/kinds/depends-on.js'
import { missingEditor } from '../commands/plan.js'
import { asciiText, isBlank, trimText } from '../commands/typed-text.js'
import { isOversized, isUpload } from '../commands/upload.js'
import type { TextContext } from '../text/locale.js'
import { isRecord } from './data-walk.js'
import { Pickers } from './references/pickers.js'
import { TypedLabel } from './references/typed-label.js'
import { LazyContext } from './validation/lazy-context.js'
import { Lookups, PendingValues, type Pending } from './lookups.js'
import { jsonValue } from './reading/json-value.js'
import {
  Converted,
  DEFAULT_BINDER_CONFIG,
  isSubmission,
  JsonPart,
  LongNumber,
  Undecided,
  type BinderConfig,
  type Notation,
  type Submission,
} from './submission.js'

/** The editors that one binder uses, in their order of precedence, in both directions. */
export class Conversion {
  config: BinderConfig = DEFAULT_BINDER_CONFIG
  #request: Submission | undefined
  #lookups: Lookups | undefined
  #own: EditorTable | undefined
  #pending: PendingValues | undefined
  #pickers: Pickers | undefined

  /** Takes the application's editors, messages and limits. A request is its own `context`, unless another is given. */
  configure(config: BinderConfig, context: TextContext = config.context): void {
    if (isSubmission(config.context)) this.#request = config.context
    this.config = context === config.context ? config : { ...config, context }
  }

  /** The editors that were registered on this binder alone. */
  get own(): EditorTable {
    return (this.#own ??= new EditorTable())
  }

  /** The records that were looked up. The binders of one request share them. */
  get lookups(): Lookups {
    return this.#request ? (this.#request.binders.lookups ??= new Lookups()) : (this.#lookups ??= new Lookups())
  }

  /** The lookups of references that have `search` or `dependsOn`. */
  get pickers(): Pickers {
    return (this.#pickers ??= new Pickers(this))
  }

  /** What the application's lookups are given. */
  get fieldContext(): FieldContext {
    return new LazyContext(this.config.context, this.#request)
  }

  /** What the `load` of the request's action gave. */
  get record(): unknown {
    return this.#request?.handler?.record
  }

  /** The editor that stands in for the built-in notation at `path`, if any does. A reference has none. */
  editorAt(path: FieldPath): Converter | undefined {
    return (path.field.scalar?.reference ? undefined : this.#own?.find(path)) ?? this.declaredEditor(path.field)
  }

  /** The field's own editor, or else the dispatcher's. */
  declaredEditor(field: FieldDefinition): Converter | undefined {
    return field.converter ?? this.config.editors.forType(field)
  }

  /**
   * What was sent, as a value of the field's type: `null` for a blank, and `undefined` if it is no such value. A
   * reference or an async editor gives a `Pending`, which has its value after `settle`.
   */
  convert(path: FieldPath, given: unknown, notation: Notation): unknown {
    const { field } = path
    const { scalar } = field
    if (scalar?.isJson && !(typeof given === 'string' && notation === 'form' && this.editorAt(path)))
      return jsonValue(given, notation, this.config.limits, (part) => readingFor(field, part))
    if (typeof given === 'string') return this.#fromText(path, given, notation)
    if (given instanceof Converted) return given.value
    if (given instanceof TypedLabel && scalar?.reference) return this.lookUp(path, given)
    const sent = readingFor(field, given)
    if (typeof sent === 'string') return this.#fromText(path, sent, notation)
    if (sent === null) return null
    if (isOversized(sent)) return undefined
    const keyProperty = scalar?.reference?.keyProperty
    if (keyProperty !== undefined && isRecord(sent) && Object.hasOwn(sent, keyProperty)) {
      const key = sent[keyProperty]
      return isBlank(key) || isRecord(key) ? undefined : this.convert(path, key, notation)
    }
    // A record comes only from its lookup, whatever a client sends in its place.
    if (scalar?.fits(sent) && !scalar.reference) return sent
    const isLiteral = typeof sent !== 'object' || sent instanceof LongNumber
    if (!isLiteral || scalar?.takesLiteral?.(sent) === false) return undefined
    const skipsEditor = scalar?.plain && !scalar.isText && !scalar.reference
    return skipsEditor ? this.read(path, textOf(sent), [scalar.plain]) : this.#fromText(path, textOf(sent), notation)
  }

  /** What the first of `editors` that can read a text makes of it. As for `convert`, that may be a `Pending`. */
  read(
    path: FieldPath,
    text: string,
    editors: readonly (Converter | undefined)[],
    context: TextContext = this.config.context,
  ): unknown {
    for (let index = 0; index < editors.length; index++) {
      const editor = editors[index]
      if (!editor) continue
      // An editor that is known to be async waits its turn, so that 1,000 values do not start 1,000 calls at once.
      const given = editor.isAsync ? undefined : readText(path.field, editor, text, context)
      if (editor.isAsync) return this.#readLater(path, text, editors.slice(index), context, given)
      const value = checked(path, given)
      if (value !== undefined) return value
    }
    return undefined
  }

  /** Runs the lookups and async editors, and so gives each `Pending` its value. */
  async settle(command: object): Promise<void> {
    await this.lookUpAll(command)
    this.#pickers?.forget()
  }

  /** `settle`, for values that are not going to be stored in the command. */
  async lookUpAll(command: object): Promise<void> {
    const pending = this.#pending
    this.#pending = undefined
    await pending?.settle(this.lookups, this.fieldContext)
    if (this.#pickers) await this.#pickers.settle(command)
  }

  /** Lets the references beside a place depend on a value that is not stored there yet. */
  noteForDependents<T>(path: FieldPath, value: T): T {
    const fields = path.parent?.field.fields
    if (fields && dependentsIn(fields).length > 0) this.pickers.note(path, value)
    return value
  }

  /** A value as its editor writes it. */
  print(path: FieldPath, value: unknown): string {
    if (value == null) return ''
    const converter = this.editorAt(path) ?? path.field.scalar?.plain
    if (converter && fits(path.field, value)) return converter.print(value, this.config.context)
    return typeof value === 'object' && !isUpload(value) ? '' : textOf(value)
  }

  /** A text that the field would take, for an error message. */
  example(path: FieldPath): string {
    const { field } = path
    const converter = this.editorAt(path) ?? field.scalar?.plain
    const values = field.scalar?.isCheckbox ? undefined : field.choices
    return converter?.example?.(this.config.context) ?? values?.join(', ') ?? this.print(path, field.scalar?.sample)
  }

  /** The record that the reference at `path` has for a key. */
  lookUp(path: FieldPath, key: string | TypedLabel): Pending {
    const { reference, picker } = path.field.scalar!
    const pending =
      picker || key instanceof TypedLabel
        ? this.pickers.lookUp(path, key)
        : (this.#pending ??= new PendingValues()).lookUp(reference!, key, path.name !== path.bare)
    return this.noteForDependents(path, pending)
  }

  #fromText(path: FieldPath, typed: string, notation: Notation): unknown {
    const { field } = path
    const { scalar } = field
    const editor = this.editorAt(path)
    if (scalar?.isText) {
      const text = field.trim ? trimText(typed) : typed
      return editor ? this.read(path, text, [editor]) : text
    }
    if (isBlank(typed)) return editor?.refusesBlank ? undefined : null
    if (scalar?.reference) return this.lookUp(path, trimText(typed))
    if (!editor && scalar?.needsEditor) throw missingEditor(field, path.name)
    if (!editor) return scalar?.plain && checked(path, readText(field, scalar.plain, typed, this.config.context))
    if (notation === 'form') return this.read(path, typed, [editor])
    // What the data views print must bind back. JSON has numbers of its own, so a number in quotes was typed.
    const plain = notation !== 'xml' && scalar?.isJsonNumber ? undefined : scalar?.plain
    const isPlainMeant = plain !== undefined && notation !== 'object'
    if (!editor.isCustom && this.#hasTwoReadings(path, typed, editor, isPlainMeant)) return undefined
    const declared = scalar?.needsEditor ? this.declaredEditor(field) : undefined
    return this.read(path, typed, [plain, editor, declared === editor ? undefined : declared])
  }

  /** A program's `"1,500"` or `"1.500"` must not be 1.5 or 1500 by the language that its request happens to name. */
  #hasTwoReadings(path: FieldPath, typed: string, editor: Converter, isPlainMeant: boolean): boolean {
    const [, mark] = /^[-+]?[1-9]\d{0,2}([.,])\d{3}$/.exec(asciiText(trimText(typed))) ?? []
    if (!mark || (mark === '.' && isPlainMeant)) return false
    const { timeZone } = this.config.context
    const readings =
      mark === '.'
        ? [this.read(path, typed, [path.field.scalar?.plain]), this.read(path, typed, [editor])]
        : ['en', 'de'].map((locale) => this.read(path, typed, [editor], { locale, timeZone }))
    return !readings.includes(undefined) && Number(readings[0]) !== Number(readings[1])
  }

  /** `started` is what the first editor gave, if that call is how it became known as async. */
  #readLater(
    path: FieldPath,
    text: string,
    editors: readonly (Converter | undefined)[],
    context: TextContext,
    started: unknown,
  ): Pending {
    const pending = (this.#pending ??= new PendingValues()).defer(async () => {
      for (const [index, editor] of editors.entries()) {
        const given = index === 0 && started ? started : editor && readText(path.field, editor, text, context)
        const value = checked(path, await given)
        if (value !== undefined) return value
      }
      return undefined
    })
    return this.noteForDependents(path, pending)
  }
}

/** A built-in notation takes a text as it was meant: without what cannot be seen around it, and with any script's digits. */
function readText({ scalar }: FieldDefinition, editor: Converter, typed: string, context: TextContext): unknown {
  const text = editor.isCustom || scalar?.isText ? typed : trimText(typed)
  const value = scalar?.readWith ? scalar.readWith(editor, text, context) : editor.read(text, context)
  if (editor.isCustom || (value != null && scalar?.fits(value))) return value
  const ascii = asciiText(text)
  if (ascii === text) return value
  return scalar?.readWith ? scalar.readWith(editor, ascii, context) : editor.read(ascii, context)
}

/** What an editor gave, if that is a value of the field's type all the way down. */
function checked(path: FieldPath, given: unknown): unknown {
  if (given == null || fitsWholly(path, given)) return given
  const value = path.field.scalar?.fromEditor?.(given)
  return value != null && fits(path.field, value) ? value : undefined
}

function fitsWholly(path: FieldPath, value: unknown, seen?: Set<unknown>): boolean {
  // TypeScript lets an object literal stand for a nested command.
  if (!fits(path.field, value) && !(seen && path.narrowed(value).field.command && isRecord(value))) return false
  if (path.field.scalar || seen?.has(value)) return true
  const entered = (seen ?? new Set()).add(value)
  return path.entriesOf(value).every(([child, entry]) => entry == null || fitsWholly(child, entry, entered))
}

/** What a parser left open until the field is known. */
export function readingFor(field: FieldDefinition, sent: unknown): unknown {
  if (sent instanceof Undecided) return sent.readFor(field)
  return sent instanceof LongNumber && !field.scalar?.keepsDigits ? (sent.value ?? sent) : sent
}

/** What was sent, as the text that a form would show again. */
export function textOf(sent: unknown): string {
  if (typeof sent === 'string') return sent
  if (sent == null) return ''
  if (isUpload(sent)) return sent.name
  if (sent instanceof JsonPart) return textOf(sent.usual)
  if (typeof sent !== 'object' || sent instanceof LongNumber || sent instanceof Undecided)
    return (sent as LongNumber).toString()
  return JSON.stringify(sent, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))
}
