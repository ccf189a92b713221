// The browser script asks for the records that a reference offers. It sends the form to its own target, with the name of
// the field in a header. The request takes every step up to `allow`, and is then answered here in the action's place.
import { Assignments } from '../../binding/assignments.js'
import type { DataBinder } from '../../binding/data-binder.js'
import { FieldFilter } from '../../binding/field-filter.js'
import { matchesOf, MOST_MATCHES } from '../../binding/references/pickers.js'
import { tidy, type Match } from '../../binding/references/typed-label.js'
import { singleValue } from '../../binding/storing/repeats.js'
import type { FieldPath } from '../../commands/field-path.js'
import { sourcesOf } from '../../commands/kinds/depends-on.js'
import { isBlank } from '../../commands/typed-text.js'
import { ForbiddenError, RequestError } from '../../errors.js'
import { quote } from '../../text/wording.js'
import type { Request } from '../config.js'
import type { Invocation } from '../invocation.js'

/** The records that the field in question offers. Only the fields on which it depends are converted, and none is validated. */
export async function answerQuestion(invocation: Invocation): Promise<Match[]> {
  const { request, action, record } = invocation
  const { name, text } = readQuestion(invocation.question!)
  const binder = await action.binderForQuestion?.(request, record)
  if (!binder) throw new ForbiddenError('This address answers no questions about its fields.')
  const { conversion, target, result } = binder
  const filter = FieldFilter.of(result.root, binder)
  const path = placeOf(request, binder, name)
  const single = path?.field.item ? path.first : path
  const picker = single?.field.scalar?.picker
  if (!path || !single || !(picker?.search ?? picker?.choices) || !(filter?.isOpen(path) ?? true)) {
    const message = `${quote(name)} is no reference with search or dependsOn that this request may set.`
    throw new RequestError(message, { code: 'invalidParameter' })
  }

  const { byName } = new Assignments(result.root, conversion.config.limits, request.sources(), binder, binder)
  const sources = new Map(sourcesOf(path).map((source) => [source.name, source]))
  for (const source of sources.values()) {
    for (const further of sourcesOf(source)) sources.set(further.name, further)
    const assignment = byName.get(source.name)
    if (!assignment || !(filter?.permits(source) ?? true)) continue
    const blank = source.field.scalar!.isCheckbox ? false : source.field.createDefault?.()
    const { sent } = singleValue(assignment)
    conversion.pickers.note(source, isBlank(sent) ? blank : conversion.convert(source, sent, assignment.notation))
  }
  await conversion.lookUpAll(target)
  const reference = conversion.pickers.referenceAt(single, target)
  if (!reference.search) return matchesOf(single, await reference.choices!(conversion.fieldContext))
  const typed = tidy(text ?? request.parameters.get(name) ?? '')
  return matchesOf(single, await reference.search(typed), MOST_MATCHES)
}

/** Responds with the answer, which is for this person and this moment. */
export function sendAnswer({ ctx }: Request, choices: unknown): void {
  ctx.status = 200
  ctx.set('Cache-Control', 'no-store')
  ctx.body = { choices }
}

/** The header is written as a query is: `field=owner&text=Ann`. */
function readQuestion(header: string): { name: string; text: string | null } {
  const parameters = new URLSearchParams(header)
  return { name: parameters.get('field') ?? '', text: parameters.get('text') }
}

/** The place of a name, in those members of unions that the form has chosen, or else that the command holds. */
function placeOf(
  { parameters }: Request,
  { result, target, conversion }: DataBinder,
  name: string,
): FieldPath | undefined {
  let place: FieldPath | undefined = result.root
  const { steps } = result.root.find(name, conversion.config.limits.depth) ?? {}
  for (const { key } of steps ?? []) {
    const tag: FieldPath | undefined = place?.field.union && place.at(place.field.union.tag)
    if (tag) place = place!.members.get(parameters.get(tag.name) ?? '') ?? place!.narrowed(place!.valueIn(target))
    place = place?.child(key)
  }
  return steps && place
}
