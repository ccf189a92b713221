import type { FieldPath } from '../../commands/field-path.js'
import type { Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import type { FieldFilter } from '../field-filter.js'
import type { Notation } from '../submission.js'

/** A value that could not be bound. */
export interface Failure {
  readonly path: FieldPath
  readonly code: 'typeMismatch' | 'notFound' | 'ambiguous' | 'required' | 'fileGone' | 'maxItems' | 'notAllowed'
  readonly sent?: unknown
}

/** What was sent at one place and below it. */
export interface SentGroup {
  own?: Assignment
  readonly below: Assignment[]
}

/** What rows and unions use to decide where the values that were sent for them go. */
export interface Placement {
  readonly conversion: Conversion
  readonly filter: FieldFilter | undefined
  /** Passes on what was sent for `place`, which holds `stored` when the values get there. */
  place(place: FieldPath, stored: unknown, sent: SentGroup): void
  /** `place`, for what lies below an object or a collection. */
  placeParts(place: FieldPath, stored: unknown, below: readonly Assignment[]): void
  add(assignment: Assignment): void
  fail(failure: Failure): void
  /** Notes the index under which the row at `place` was sent. */
  moved(place: FieldPath, index: number, notation: Notation): void
  /** Has a form show these texts at a place, though nothing is bound there. */
  show(name: string, texts: readonly string[]): void
}

/** Sorts what lies below a place by the key of the next step. */
export function groupsBelow(place: FieldPath, below: readonly Assignment[]): Map<string | number, SentGroup> {
  const depth = place.steps.length
  const groups = new Map<string | number, SentGroup>()
  for (const assignment of below) {
    const { steps } = assignment.path
    const { key } = steps[depth]!
    let group = groups.get(key)
    if (!group) groups.set(key, (group = { below: [] }))
    if (steps.length === depth + 1) group.own = assignment
    else group.below.push(assignment)
  }
  return groups
}
