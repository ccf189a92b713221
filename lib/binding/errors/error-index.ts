import type { FieldPath } from '../../commands/field-path.js'
import type { FieldError } from '../rejection.js'

/** Finds a place's errors in a list that only grows, so that a page of many fields and errors need not search it for each. */
export class ErrorIndex {
  readonly #byField = new Map<string, FieldError[]>()
  readonly #byCollection = new Map<string, FieldError[]>()
  #size = 0

  /** `paths` has the place of each of the `errors`. */
  constructor(
    private readonly errors: readonly FieldError[],
    private readonly paths: readonly FieldPath[],
  ) {}

  at({ name }: FieldPath): readonly FieldError[] {
    this.#catchUp()
    return this.#byField.get(name) ?? []
  }

  ofElements({ name }: FieldPath): readonly FieldError[] {
    this.#catchUp()
    return this.#byCollection.get(name) ?? []
  }

  #catchUp(): void {
    for (; this.#size < this.errors.length; this.#size++) {
      const { name, parent } = this.paths[this.#size]!
      append(this.#byField, name, this.errors[this.#size]!)
      if (parent!.field.item) append(this.#byCollection, parent!.name, this.errors[this.#size]!)
    }
  }
}

function append(lists: Map<string, FieldError[]>, name: string, error: FieldError): void {
  const list = lists.get(name)
  if (list) list.push(error)
  else lists.set(name, [error])
}
