import type { BindingResult } from '../../binding/binding-result.js'
import type { CommandType } from '../../commands/command.js'
import { csvPlacesOf, unreadList } from '../../commands/csv-rows.js'
import { isFile } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { planOf } from '../../commands/plan.js'
import { isBlank } from '../../commands/typed-text.js'
import { copyCommand, holdsFile, sameValue } from '../../commands/values/values.js'
import type { HandlerMethod } from '../../http/request/handler-method.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import type { FormState } from '../forms/form-state.js'
import { openFieldAt } from '../forms/typed-values.js'
import { KeptForm } from './kept-form.js'
import { carryUploads, rejectLostUploads, uploadsIn } from './kept-uploads.js'

/** The uploads of an action with `once`. They wait in a kept form while its page comes back with errors. */
export class FormUploads {
  /** What the page must send back to find them. */
  state: Pick<FormState, 'form' | 'files'> | undefined
  #form: KeptForm | undefined

  constructor(
    private readonly request: DispatcherRequest,
    private readonly handler: HandlerMethod,
    private readonly sent: FormState | undefined,
  ) {}

  /** Gives a new command the uploads that earlier posts of its form have left. */
  async restoreInto(command: object): Promise<void> {
    const form = await KeptForm.named(this.request, this.handler, this.sent?.form ?? null)
    const stored =
      form && (await form.read()) && (await form.restore(form.contents.command, command.constructor as CommandType))
    this.#form = stored ? form : undefined
    if (stored) withUploads(planOf(command.constructor).root, stored, command, new Set())
  }

  /** Gives an error to each field whose file the page showed as kept, if that is gone and nothing has taken its place. */
  async rejectLost(result: BindingResult): Promise<void> {
    if (this.#form) return rejectLostUploads(result)
    const names = this.sent?.files?.split('\n').slice(0, this.request.config.limits.keptFiles) ?? []
    for (const name of names) {
      const path = openFieldAt(result.target.constructor as CommandType, name)
      if (!path || !isFile(path.field) || path.isMovable || path.valueIn(result.target) !== undefined) continue
      result.retain((error) => error.path?.name !== path.name)
      result.add({ code: 'fileGone', path, isBuiltIn: true })
    }
  }

  /** Keeps the uploads of a command that is about to be shown again. */
  async keep(result: BindingResult): Promise<void> {
    if (uploadsIn(result.target).length === 0) return
    const form = this.#form ?? new KeptForm(this.request, this.handler)
    await form.keepUploads(result)
    const kept = uploadsIn(result.target).filter(({ file }) => file.isKept)
    if (kept.length === 0) return
    const carried = copyCommand(carryUploads(result.target, new (result.target.constructor as CommandType)()))
    // A CSV file is kept in place of its rows, and is read again. One with errors is not.
    for (const list of csvPlacesOf(carried.constructor)) {
      const file = kept.find(({ path }) => path.name === list.name)?.file
      Reflect.set(Object(list.parent!.valueIn(carried)) as object, list.key, file && unreadList(file))
    }
    await form.show(carried)
    if (this.#form) {
      await Promise.all([form.markUsed(), form.write({ state: 'open', contents: form.contents })])
      await form.uploads.retain(form.shownFiles)
    }
    this.state = { form: form.id, files: kept.map(({ path }) => path.name).join('\n') }
  }

  /** Removes the kept files once the action has succeeded. The form's record expires by itself. */
  release(): void {
    this.#form?.uploads.removeAfterResponse()
  }
}

/**
 * Puts the uploads of a `kept` value into the `current` one, and takes nothing else from it: that would undo what someone
 * has saved since. The files of a row that the record lacks wait in a new row, where the page's markers find them.
 */
function withUploads(path: FieldPath, kept: unknown, current: unknown, seen: Set<unknown>): unknown {
  if (!holdsFile(path, kept) || seen.has(kept)) return current
  if (isFile(path.field) || kept instanceof Set) return kept
  seen.add(kept)
  const isSame = current != null && path.narrowed(current) === path.narrowed(kept)
  const holder = (isSame ? current : emptyLike(path, kept)) as Record<string | number, unknown>
  for (const [child, entry] of path.entriesOf(kept)) {
    if (!holdsFile(child, entry)) continue
    const key = path.field.rows ? indexOfRow(child, entry, holder) : child.key
    if (holder instanceof Map) holder.set(key, withUploads(child, entry, holder.get(key), seen))
    else holder[key] = withUploads(child, entry, holder[key], seen)
  }
  if (Array.isArray(holder)) for (const [index, entry] of holder.entries()) holder[index] = entry ?? null
  return holder
}

/** A new object or collection of the kind of `value`. */
function emptyLike(path: FieldPath, value: unknown): object {
  const { field, properties } = path.field.item ? { field: path.field, properties: [] } : path.narrowed(value)
  const empty = new (field.command?.() ?? (field.type as new () => object))()
  for (const tag of properties) if (tag.field.tagOf) Reflect.set(empty, tag.key, tag.valueInParent(value))
  return empty
}

/** Where a list has the row with the same key, or else its end. */
function indexOfRow(place: FieldPath, row: unknown, list: unknown): number {
  const name = place.parent!.field.rows!.key
  const key = name === undefined ? undefined : place.at(name)
  const wanted = key?.valueInParent(row)
  const rows = list as unknown[]
  const index = isBlank(wanted) ? -1 : rows.findIndex((one) => sameValue(key!.field, key!.valueInParent(one), wanted))
  return index < 0 ? rows.length : index
}
