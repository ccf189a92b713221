import { EditorTable } from '../commands/editor-table.js'
import type { Converter } from '../commands/editor.js'
import type { FieldDefinition } from '../commands/field-definition.js'
import type { FieldPath } from '../commands/field-path.js'
import { missingEditor } from '../commands/plan.js'
import { isUpload } from '../commands/upload.js'
import { isBlank } from './assignments.js'
import { LongNumber, DEFAULT_BINDER_CONFIG, type Notation, type BinderConfig } from './submission.js'

/** The editors that one binder uses, in their order of precedence, in both directions. */
export class Conversion {
  config: BinderConfig = DEFAULT_BINDER_CONFIG
  #own: EditorTable | undefined

  /** The editors that were registered on this binder alone. */
  get own(): EditorTable {
    return (this.#own ??= new EditorTable())
  }

  /** The editor that stands in for the built-in notation at `path`, if any does. */
  editorAt(path: FieldPath): Converter | undefined {
    return this.#own?.find(path) ?? this.#declaredEditor(path.field)
  }

  /** What was sent, as a value of the field's type: `null` for a blank, and `undefined` if it is no such value. */
  convert(path: FieldPath, sent: unknown, notation: Notation): unknown {
    const { field } = path
    if (typeof sent === 'string') return this.#fromText(path, sent, notation)
    if (sent === null) return null
    if (field.scalar?.fits(sent)) return sent
    const isLiteral = typeof sent !== 'object' || sent instanceof LongNumber
    if (!isLiteral || field.scalar?.takesLiteral?.(sent) === false) return undefined
    const skipsEditor = !field.scalar?.isText && field.scalar?.plain
    const text = textOf(sent)
    return skipsEditor ? this.#read(field, field.scalar!.plain, text) : this.#fromText(path, text, notation)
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

  #fromText(path: FieldPath, text: string, notation: Notation): unknown {
    const { field } = path
    const editor = this.editorAt(path)
    if (field.scalar?.isText) {
      const trimmed = field.trim ? text.trim() : text
      return editor ? this.#read(field, editor, trimmed) : trimmed
    }
    if (isBlank(text)) return editor?.refusesBlank ? undefined : null
    const plain = field.scalar?.plain
    if (!editor && field.scalar?.needsEditor) throw missingEditor(field, path.name)
    if (!editor) return this.#read(field, plain, text)
    if (notation === 'form') return this.#read(field, editor, text)
    // What the data views print must bind back. JSON has numbers of its own, so a number in quotes was typed.
    const wasTyped = notation === 'json' && field.scalar?.isJsonNumber
    let value = wasTyped ? undefined : this.#read(field, plain, text)
    if (value === undefined) value = this.#read(field, editor, text)
    if (value === undefined && field.scalar?.needsEditor) value = this.#read(field, this.#declaredEditor(field), text)
    return value
  }

  #read(field: FieldDefinition, converter: Converter | undefined, text: string): unknown {
    const { context } = this.config
    const { scalar } = field
    const value =
      converter && (scalar?.readWith ? scalar.readWith(converter, text, context) : converter.read(text, context))
    return value == null || fits(field, value) ? value : undefined
  }

  #declaredEditor(field: FieldDefinition): Converter | undefined {
    return field.converter ?? this.config.editors.forType(field)
  }
}

/** What was sent, as the text that a form would show again. */
export function textOf(sent: unknown): string {
  if (typeof sent === 'string') return sent
  if (sent == null) return ''
  if (isUpload(sent)) return sent.name
  if (typeof sent !== 'object' || sent instanceof LongNumber) return (sent as LongNumber).toString()
  return JSON.stringify(sent, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))
}

function fits({ scalar, command, type }: FieldDefinition, value: unknown): boolean {
  if (scalar) return scalar.fits(value)
  if (command) return value instanceof command()
  return value instanceof type!
}
