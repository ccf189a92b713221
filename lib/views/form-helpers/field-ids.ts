/** What a form writes for a field. A page has one of each for every id. */
export type Part = 'label' | 'control' | 'errors' | 'link' | 'field'

/** For each id on a page, the call of `form()` that wrote each of its parts so far. */
export type Claims = Map<string, Record<Part, FieldIds | undefined>>

/**
 * The ids of one `form()`. Several calls for one command share a field's id, so that a label and its control may come
 * from two macros. A part that is repeated starts a second form, which gets `--2`.
 */
export class FieldIds {
  /** The number of this form, for the fields where it is not the first. */
  #copies: Map<string, number> | undefined

  constructor(
    readonly objectName: string,
    private readonly claims: Claims,
  ) {}

  /** The id for a part of the field whose usual id is `first`. */
  of(first: string, part: Part, isCheckbox: boolean): string {
    for (let copy = this.#copies?.get(first) ?? 1; ; copy++) {
      const id = copy === 1 ? first : `${first}--${copy}`
      let claim = this.claims.get(id)
      if (claim && this.#isTaken(claim, part, isCheckbox)) continue
      if (!claim) {
        claim = { label: undefined, control: undefined, errors: undefined, link: undefined, field: undefined }
        this.claims.set(id, claim)
      }
      claim[part] = this
      if (copy > 1) (this.#copies ??= new Map()).set(first, copy)
      return id
    }
  }

  /** Whether the page has an element with this id. */
  hasControl(id: string): boolean {
    return this.claims.get(id)?.control !== undefined
  }

  #isTaken(claim: Record<Part, FieldIds | undefined>, part: Part, isCheckbox: boolean): boolean {
    // A template may ask twice for these, as in `{% if f.errors('name') %}`.
    if (part !== 'label' && part !== 'control') return (claim[part] ?? this) !== this
    // A label comes before its control, but for a box; so an earlier control from another call is another form's.
    return claim[part] !== undefined || (part === 'label' && !isCheckbox && (claim.control ?? this) !== this)
  }
}
