import type { FieldPath } from '../../commands/field-path.js'
import { isUpload, type Upload } from '../../commands/upload.js'
import { keptFileMarker } from '../assignments.js'
import type { BindingResult } from '../binding-result.js'
import type { Conversion } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import type { FieldFilter } from '../field-filter.js'
import type { Locks } from '../locks.js'
import type { Notation } from '../submission.js'
import { groupsBelow, type Failure, type Placement, type SentGroup } from './placement.js'
import { placeRows } from './rows.js'
import { isUnchanged } from './unchanged.js'
import { placeUnion } from './unions.js'

/**
 * Gives each value that was sent its final place, before any is stored: a row's values follow it to its index in the
 * new list, and a union's go to the member that its tag names. Errors and rejected text then need no moving.
 */
export class Arrangement implements Placement {
  /** The assignments, by the names of their final places. */
  readonly byName: Map<string, Assignment> = new Map()
  readonly failures: Failure[] = []
  readonly conversion: Conversion
  #heldFiles: Map<string, Upload> | undefined

  constructor(
    private readonly result: BindingResult,
    readonly filter: FieldFilter | undefined,
    sent: Iterable<Assignment>,
  ) {
    this.conversion = result.owner.conversion
    this.placeParts(result.root, result.target, [...sent])
  }

  place(place: FieldPath, stored: unknown, given: SentGroup): void {
    const sent = this.filter?.locks ? this.#withoutLocked(this.filter.locks, place, stored, given) : given
    if (!sent) return
    const { own, below } = sent
    if (place.field.rows) return placeRows(this, place, stored, sent)
    if (place.field.union) return placeUnion(this, place, stored, sent)
    if (own?.action === 'keep') return this.#keepFiles(place, stored, own)
    if (own) this.add(own.path === place ? own : { ...own, path: place })
    if (below.length === 0) return
    const isReplaced = own && own.action !== 'create' && (this.filter?.mayReplace(place, stored) ?? true)
    this.placeParts(place, isReplaced ? undefined : stored, below)
  }

  placeParts(place: FieldPath, stored: unknown, below: readonly Assignment[]): void {
    const holder = stored instanceof Set ? [...stored] : stored
    for (const [key, sent] of groupsBelow(place, below)) {
      const child = place.child(key)
      if (!child) continue
      const isNewAndLocked = holder == null && this.filter?.locks?.has(child.field)
      this.place(child, isNewAndLocked ? child.field.createDefault?.() : child.valueInParent(holder), sent)
    }
  }

  add(assignment: Assignment): void {
    this.byName.set(assignment.path.name, assignment)
  }

  fail(failure: Failure): void {
    this.failures.push(failure)
  }

  moved(place: FieldPath, index: number, notation: Notation): void {
    if (place.key !== index) this.result.sentIndexes.note(place, index, notation)
  }

  show(name: string, texts: readonly string[]): void {
    this.result.typed.set(name, texts)
  }

  /** What is left to bind of what was sent for a place. What would change a locked value is an error. */
  #withoutLocked(locks: Locks, place: FieldPath, stored: unknown, sent: SentGroup): SentGroup | undefined {
    const { own, below } = sent
    const refuseChange = (part: SentGroup): void => {
      if (this.filter!.unlocked.isOpen(place) && !isUnchanged(place, stored, part, this.conversion))
        this.fail({ path: place, code: 'notAllowed' })
    }
    if (locks.cover(place)) {
      refuseChange(sent)
      return undefined
    }
    if (!own || place.field.scalar || (own.action === 'create' && (own.isMerged || !place.field.item))) return sent
    // An editor for a whole object could put anything into it.
    const editor = this.conversion.editorAt(place) ?? (place.field.item && this.conversion.editorAt(place.first))
    const isMadeByEditor = own.action === 'set' && editor && locks.areBelow(place.field)
    if (!isMadeByEditor && !locks.areIn(place, stored)) return sent
    if (own.action !== 'replace') refuseChange({ own, below: [] })
    else if (!place.field.rows) {
      // The elements are bound onto the stored ones, so none of those can be left out.
      const keys = groupsBelow(place, below)
      if (place.entriesOf(stored).some(([{ key }]) => !keys.has(key))) this.fail({ path: place, code: 'notAllowed' })
    }
    return { below }
  }

  /** A row without a key is made anew by each request, and takes along the files that its markers name. */
  #keepFiles(path: FieldPath, stored: unknown, { values, notation }: Assignment): void {
    if (stored != null) return
    const held = (this.#heldFiles ??= filesBelow(this.result.root, this.result.target, new Map(), new Set()))
    const files = values.flatMap((marker) => held.get(`${path.bare} ${marker as string}`) ?? [])
    if (files.length < values.length) this.fail({ path, code: 'fileGone' })
    if (files.length === 0) return
    const value = path.field.scalar ? files[0] : path.field.type === Set ? new Set(files) : files
    this.add({ path, action: 'put', values: [value], notation })
  }
}

function filesBelow(
  path: FieldPath,
  value: unknown,
  files: Map<string, Upload>,
  seen: Set<unknown>,
): Map<string, Upload> {
  if (path.field.scalar?.isUpload && isUpload(value)) files.set(`${path.bare} ${keptFileMarker(value)}`, value)
  if (seen.has(value)) return files
  seen.add(value)
  for (const [child, entry] of path.entriesOf(value)) filesBelow(child, entry, files, seen)
  return files
}
