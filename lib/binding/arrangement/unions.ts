import { isFile, revealsSecret } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { isBlank, trimText } from '../../commands/typed-text.js'
import { isUpload } from '../../commands/upload.js'
import { textOf } from '../conversion.js'
import type { Assignment } from '../data-walk.js'
import { isEntered, sentText } from './entered.js'
import type { Failure, Placement, SentGroup } from './placement.js'

/**
 * Picks the member of a union by the tag that was sent, or else keeps the stored one, and moves the values into it. A
 * page without scripts sends the fields of every member: those of the others are shown again, but not bound.
 */
export function placeUnion(placement: Placement, place: FieldPath, stored: unknown, { own, below }: SentGroup): void {
  const { conversion, filter } = placement
  const tag = place.at(place.field.union!.tag)
  const isPermitted = ({ path }: Assignment): boolean => filter?.unlocked.isOpen(path) ?? true
  const isTag = ({ path }: Assignment): boolean => path.key === tag.key && path.steps.length === tag.steps.length
  const parts = below.filter((one) => !isTag(one) && isPermitted(one))
  const held = place.narrowed(stored).memberOf && place.narrowed(stored)
  const mayChange = !held || !filter || filter.mayReplace(place, stored, (leaf) => filter.isOnAnotherPage(leaf))
  const anyTag = below.find((one) => isTag(one) && isPermitted(one))
  const sentTag = mayChange ? anyTag : undefined
  if (anyTag && filter?.locks?.areIn(place, stored) && place.members.get(trimText(sentText(anyTag))) !== held)
    placement.fail({ path: tag, code: 'notAllowed' })

  const rejectTag = (code: Failure['code'], sent?: string): void => {
    placement.fail({ path: tag, code, sent })
    // Without a member there is no place to keep a file, and no page can show one again.
    const files = parts.filter(({ path, values }) => isFile(path.field) && values.some(isUpload))
    const root = place.steps[0]!.parent!
    for (const { path } of files) placement.fail({ path: root.require(nameAt(place, path)), code: 'fileGone' })
  }

  let member = held
  if (sentTag && !sentTag.values.every(isBlank)) {
    const name = conversion.convert(tag, sentText(sentTag), 'form')
    member = place.members.get(name as string)
    if (!member) rejectTag('typeMismatch', sentText(sentTag))
  } else if (sentTag || !held) {
    member = undefined
    // With a member stored, a blank tag takes it back. Without one, the tag was forgotten.
    const isForgotten = !held && parts.some((one) => isEntered(one, conversion, true))
    if (isForgotten) rejectTag('required')
    else if (sentTag || parts.length > 0) placement.add({ path: place, action: 'clear', values: [], notation: 'form' })
    else if (own) placement.add({ ...own, path: place })
  } else if (own && parts.length === 0) placement.add({ ...own, path: place })

  const depth = place.steps.length
  const belongs = ({ path }: Assignment): boolean => member?.child(path.steps[depth]!.key) !== undefined
  for (const part of parts) if (!belongs(part)) showAgain(placement, place, part)
  if (!member || (!sentTag && parts.length === 0)) return
  placement.add({ path: member, action: 'member', values: [], notation: 'form' })
  placement.placeParts(
    member,
    member === held ? stored : undefined,
    parts.flatMap((part) => ownValues(member, part)),
  )
}

/** Where one member has a file and another a text under one name, a page has a control for each. A member takes its own. */
function ownValues(member: FieldPath, part: Assignment): Assignment[] {
  const keys = part.path.steps.slice(member.steps.length).map(({ key }) => key)
  const takesFile = (one: FieldPath): boolean | undefined => {
    const path = keys.reduce<FieldPath | undefined>((parent, key) => parent?.child(key), one)
    return path && isFile(path.field)
  }
  const isOwnFile = part.action === 'set' && part.notation === 'form' ? takesFile(member) : undefined
  const others = [...member.memberOf!.members.values()]
  if (isOwnFile === undefined || !others.some((other) => takesFile(other) === !isOwnFile)) return [part]
  const values = part.values.filter((value) => isUpload(value) === isOwnFile)
  return values.length > 0 ? [{ ...part, values }] : []
}

function showAgain(placement: Placement, place: FieldPath, { path, action, values }: Assignment): void {
  const depth = place.steps.length
  const { key } = path.steps[depth]!
  const fields = [...place.members.values()].flatMap((member) => member.child(key)?.field ?? [])
  if (action !== 'set' || fields.some((field) => revealsSecret(field, {}))) return
  placement.show(nameAt(place, path), values.map(textOf))
}

/** The name of what was sent for a union, now that the union's row may have moved to `place`. */
function nameAt(place: FieldPath, sent: FieldPath): string {
  return place.name + sent.name.slice(sent.steps[place.steps.length - 1]!.name.length)
}
