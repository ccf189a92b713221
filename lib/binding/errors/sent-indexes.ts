import type { FieldPath } from '../../commands/field-path.js'
import type { Notation } from '../submission.js'

/** The indexes under which rows and elements were sent, where those differ from their places in the command. */
export class SentIndexes {
  /** Whether they came in a form, which is shown again with the new indexes. */
  isOfForm = false
  readonly #byPlace = new Map<string, number>()

  note(place: FieldPath, index: number, notation: Notation): void {
    this.#byPlace.set(place.name, index)
    this.isOfForm ||= notation === 'form'
  }

  /** The name of a place as the client knows it. */
  nameOf({ steps }: FieldPath): string {
    const parts = steps.map(({ name, parent }) => {
      const index = this.#byPlace.get(name)
      return index === undefined ? name.slice(parent!.name.length) : `[${index}]`
    })
    return parts.join('')
  }
}
