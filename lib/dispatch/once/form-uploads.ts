import type { BindingResult } from '../../binding/binding-result.js'
import type { CommandType } from '../../commands/command.js'
import { isFile } from '../../commands/field-definition.js'
import type { FieldPath } from '../../commands/field-path.js'
import { planOf } from '../../commands/plan.js'
import { recordValueAt } from '../../commands/record-parts.js'
import { copyCommand, holdsFile } from '../../commands/values.js'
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
    if (!stored) return
    const current = copyCommand(command)
    takeGuarded(planOf(command.constructor).root, carryUploads(stored, command), command, current)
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
    await form.show(carryUploads(result.target, new (result.target.constructor as CommandType)()))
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
 * An upload is kept with the object or the rows around it. A field with `writableIf` in there gets its `current` value
 * again: a page does not send it if it is barred, and the kept value would undo what someone has saved since.
 */
function takeGuarded(parent: FieldPath, holder: unknown, command: object, current: object, seen = new Set()): void {
  if (seen.has(holder)) return
  seen.add(holder)
  for (const [path, value] of parent.entriesOf(holder)) {
    const isGuarded = (path.field.item?.writeRules.length || path.field.writeRules.length) > 0 && !parent.field.item
    if (!isGuarded || holdsFile(path, value)) takeGuarded(path, value, command, current, seen)
    else if (recordValueAt(parent, command, current) != null)
      Reflect.set(holder as object, path.key, recordValueAt(path, command, current))
  }
}
