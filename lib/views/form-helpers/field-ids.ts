import type { FieldPath } from '../../commands/field-path.js'

/** What a form writes for a field. A page has one of each for every id. */
export type Part = 'label' | 'control' | 'errors' | 'link' | 'field'

/** The parts that a page has so far, as `<part> <id>`, and the call of `form()` that wrote each. */
export type Claims = Map<string, FieldIds>

/**
 * The ids of one `form()`, such as `order-lines-0-sku`. Several calls for one command share a field's id, so that a
 * label and its control may come from two macros. A part that is repeated starts a second form, which gets `--2`.
 */
export class FieldIds {
  readonly #copies = new Map<string, number>()

  constructor(
    private readonly objectName: string,
    private readonly claims: Claims,
  ) {}

  of(path: FieldPath, part: Part): string {
    const first = [this.objectName, ...path.steps.map(({ key }) => String(key))].map(slug).join('-')
    for (let copy = this.#copies.get(first) ?? 1; ; copy++) {
      const id = copy === 1 ? first : `${first}--${copy}`
      if (this.#isTaken(id, part, path)) continue
      this.#copies.set(first, copy)
      this.claims.set(`${part} ${id}`, this)
      return id
    }
  }

  #isTaken(id: string, part: Part, { field }: FieldPath): boolean {
    const isForeign = (other: Part): boolean => (this.claims.get(`${other} ${id}`) ?? this) !== this
    // A template may ask twice for these, as in `{% if f.errors('name') %}`.
    if (part !== 'label' && part !== 'control') return isForeign(part)
    // A label comes before its control, but for a box; so an earlier control from another call is another form's.
    return this.claims.has(`${part} ${id}`) || (part === 'label' && !field.scalar?.isCheckbox && isForeign('control'))
  }
}

/** Different keys give different slugs, and none holds a dash or is empty. */
export function slug(key: string): string {
  return key.replace(/[^A-Za-z\d]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`) || '_'
}
