import { ConfigurationError } from '../errors.js'
import { converterOf, type AsyncEditor, type Converter, type EditorType } from './editor.js'
import type { FieldDefinition } from './field-definition.js'
import type { FieldPath } from './field-path.js'

/** The editors of one binder, or of a whole dispatcher. Registering again for a path or a type replaces the editor. */
export class EditorTable {
  readonly #byType = new Map<EditorType, Converter>()
  #byPath: Map<string, { type: EditorType | null; converter: Converter }> | undefined
  #hasIndexedPaths = false

  register(type: EditorType | null, path: string | undefined, editor: AsyncEditor<unknown>): void {
    if (typeof type !== 'function' && (type !== null || path === undefined))
      throw new ConfigurationError('An editor is registered for a class, such as Date.')
    const converter = converterOf(editor)
    if (path === undefined) this.#byType.set(type!, converter)
    else (this.#byPath ??= new Map()).set(path, { type, converter })
    this.#hasIndexedPaths ||= path?.includes('[') ?? false
  }

  /** Every editor in the table. */
  get converters(): Converter[] {
    return [...this.#byType.values(), ...[...(this.#byPath?.values() ?? [])].map(({ converter }) => converter)]
  }

  /** The editor for the exact path, else for the path without some or all of its indexes, else for the type. */
  find(path: FieldPath): Converter | undefined {
    if (!this.#byPath) return this.forType(path.field)
    const partly = this.#hasIndexedPaths ? [...this.#byPath.keys()].filter((name) => omitsIndexes(name, path)) : []
    for (const name of [path.name, ...partly.sort((a, b) => b.length - a.length), path.bare]) {
      const entry = this.#byPath.get(name)
      if (entry && suits(entry.type, path.field)) return entry.converter
    }
    return this.forType(path.field)
  }

  /** The editor for the field's exact type, else the first that was registered for a supertype. */
  forType(field: FieldDefinition): Converter | undefined {
    const type = this.#byType.size === 0 ? undefined : typeOf(field)
    if (!type) return undefined
    const exact = this.#byType.get(type)
    if (exact || !(field.scalar?.needsEditor || field.command)) return exact
    for (const [other, converter] of this.#byType) if (type.prototype instanceof other) return converter
    return undefined
  }
}

function typeOf(field: FieldDefinition): EditorType | undefined {
  return field.type ?? field.command?.()
}

/** Enums and decimals have no class of their own, and take any editor for single values that names their path. */
function suits(registered: EditorType | null, field: FieldDefinition): boolean {
  // As in Spring, an editor for no type that names a list of single values reads the whole list.
  if (registered === null) return true
  const type = typeOf(field)
  if (!type) return registered === String || registered === Number
  return type === registered || type.prototype instanceof registered || registered.prototype instanceof type
}

function omitsIndexes(name: string, path: FieldPath): boolean {
  let at = 0
  for (const step of path.steps) {
    const text = step.name.slice(step.parent!.name.length)
    if (name.startsWith(text, at)) at += text.length
    else if (!text.startsWith('[')) return false
  }
  return at === name.length
}
