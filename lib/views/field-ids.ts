import type { FieldPath } from '../commands/field-path.js'

/** What a form writes for a field. A page has one of each for every id. */
export type Part = 'label' | 'control' | 'errors' | 'link' | 'field'

/**
 * The ids of one `form()`, such as `order-lines-0-sku`. Several calls for one command share a field's id, so that a
 * label and its control may come from two macros; a call that repeats a part is a second form, and gets `--2`.
 */
export class FieldIds {
  readonly #ids = new Map<string, string>()

  constructor(
    private readonly objectName: string,
    /** The parts that the page has so far. */
    private readonly claims: Set<string>,
  ) {}

  of(path: FieldPath, part: Part): string {
    let id = this.#ids.get(path.name)
    if (id === undefined) {
      const first = [this.objectName, ...path.steps.map(({ key }) => String(key))].map(slug).join('-')
      id = first
      for (let copy = 2; this.claims.has(`${part} ${id}`); copy++) id = `${first}--${copy}`
      this.#ids.set(path.name, id)
    }
    this.claims.add(`${part} ${id}`)
    return id
  }
}

/** Different keys give different slugs, and none holds a dash or is empty. */
export function slug(key: string): string {
  return key.replace(/[^A-Za-z\d]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`) || '_'
}
