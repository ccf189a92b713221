// A searched reference is a text input that shows a label. Beside it stands a marker, `_owner=pick:["7","Ann Lee"]`,
// which says that the input holds a label and no key, and that as long as it reads "Ann Lee" it means the key 7.
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import type { Assignment } from '../data-walk.js'
import { Undecided } from '../submission.js'

const PICK = 'pick:'

/** One record, as it is offered to a person. */
export interface Match {
  readonly key: string
  readonly label: string
}

/** The text in the input of a searched reference. */
export class TypedLabel extends Undecided {
  #matches: readonly Match[] = []

  constructor(
    readonly text: string,
    /** The key that it stands for, if the page has said so or a search has found one. */
    public key: string | undefined,
  ) {
    super(text, () => text)
  }

  /** The records to choose from, if the text names several. Private behind the getter, so that no log prints them. */
  get matches(): readonly Match[] {
    return this.#matches
  }

  /** Takes what a search for the text has found. A record with just this label wins over those that only contain it. */
  resolve(found: readonly Match[], most: number): void {
    const wanted = tidy(this.text).toLowerCase()
    const exact = new Set(found.filter(({ label }) => tidy(label).toLowerCase() === wanted))
    const named = exact.size > 0 ? [...exact] : found
    if (named.length === 1) this.key = named[0]!.key
    else this.#matches = [...new Set([...exact, ...found])].slice(0, most)
  }
}

/** The value of the marker for an input that shows `text`. */
export function pickMarker(key: string | undefined, text: string): string {
  return PICK + (key === undefined ? '' : JSON.stringify([key, text]))
}

/** Whether a marker is that of a searched reference. */
export function isPickMarker({ field }: FieldPath, marker: string): boolean {
  return marker.startsWith(PICK) && field.scalar?.reference !== undefined
}

/** Turns the texts that came with markers into `TypedLabel`s. The marker `_tags[1]` is for the second value of `tags`. */
export function attachMarkers(
  assignments: ReadonlyMap<string, Assignment>,
  markers: ReadonlyMap<string, readonly string[]>,
): void {
  for (const { path, action, values } of assignments.values()) {
    if (action !== 'set') continue
    for (const [index, text] of values.entries()) {
      const own = markers.get(path.field.item ? `${path.name}[${index}]` : path.name)
      if (own && typeof text === 'string' && !isBlank(text)) values[index] = new TypedLabel(text, keyFor(text, own))
    }
  }
}

/** A label or a search text on one line, since an input drops line breaks and a database may refuse a NUL. */
export function tidy(text: string): string {
  return trimText(text.normalize().replace(/[\s\p{Cc}]+/gu, ' '))
}

function keyFor(text: string, markers: readonly string[]): string | undefined {
  for (const marker of markers.toReversed()) {
    const [key, shown] = parsed(marker.slice(PICK.length))
    if (typeof key !== 'string' || typeof shown !== 'string' || key.includes('\0')) continue
    if (tidy(shown) === tidy(text)) return key
  }
  return undefined
}

function parsed(json: string): unknown[] {
  try {
    return [JSON.parse(json) as unknown].flat()
  } catch {
    return []
  }
}
