import { nameOf } from '../../actions/declarations.js'
import type { CommandBinding } from '../../actions/definition.js'
import { BindingError, BindingResult } from '../../binding/binding-result.js'
import { FieldFilter } from '../../binding/field-filter.js'
import { labelOf } from '../../binding/message-codes.js'
import { isFile } from '../../commands/field-definition.js'
import { isOversized } from '../../commands/upload.js'
import { copyCommand } from '../../commands/values/values.js'
import { limitExceeded } from '../../http/limits.js'
import { shortDigest } from '../forms/form-state.js'
import { openFieldAt } from '../forms/typed-values.js'
import type { Invocation, Refusal } from '../invocation.js'
import { Baseline, Fingerprints } from '../versions/fingerprints.js'
import { Merge } from '../versions/merge.js'
import { resultWithout } from './late-rejection.js'

/** Gives the action its command: fills a new one from the record, binds the request onto it and validates it. */
export async function bindCommand(invocation: Invocation, binding: CommandBinding): Promise<BindingResult> {
  const { request, action, record, refusals, uploads } = invocation
  const command = invocation.takeCommand(await binding.newCommand(request, record))
  const current = refusals && action.versionOf && copyCommand(command)
  if (uploads) await uploads.restoreInto(command)
  const result = await binding.bind(request, command)
  if (!(result instanceof BindingResult)) {
    const name = nameOf(invocation.controller)
    throw new TypeError(`${name}.bind must return the BindingResult, as in: return super.bind(request, command)`)
  }
  invocation.result = result
  if (uploads) await uploads.rejectLost(result)
  if (current) rebase(invocation, result, current)
  else if (action.formView !== undefined && !result.hasErrors) invocation.asBound = copyCommand(result.target)
  return result
}

/** Throws the 413 for a file that was too large, unless the action has a form that can show the error at its field. */
export function refuseOversized({ request, action }: Invocation): void {
  for (const [name, value] of request.input.body?.pairs ?? []) {
    if (!isOversized(value)) continue
    const hasForm = action.workflow !== undefined || action.formView !== undefined || action.errors
    const field = action.command && openFieldAt(action.command, name)?.field
    const hasField = action.command ? field !== undefined && isFile(field) : action.workflow !== undefined
    if (!hasForm || !hasField) throw limitExceeded('A file', 'fileSize', request.config.limits)
  }
}

/** The result for a form that may not run. It is bound all the same, so that it comes back as typed. */
export async function comeBack(invocation: Invocation, refusals: ReadonlySet<Refusal>): Promise<unknown> {
  const { request, action } = invocation
  if (action.workflow?.resume) return action.workflow.resume(request)
  const result = action.binding ? await bindCommand(invocation, action.binding) : resultWithout(request, null)
  rejectUnkeptFiles(invocation, result)
  const isMerged = action.formView !== undefined && action.versionOf !== undefined
  for (const code of refusals) {
    const isUnmerged = code === 'recordChanged' && !isMerged
    result.reject(code, {
      message: isUnmerged ? request.config.messages.resolve('recordChangedSincePage', [], request) : undefined,
    })
  }
  const error = new BindingError(result)
  // An error page may show only this text, and no value was invalid.
  error.message = result.globalErrors.at(-1)?.message ?? error.message
  return error
}

/** Moves a form that comes back onto the current version, if its own is stale or missing. Sending it again then saves. */
function rebase(invocation: Invocation, result: BindingResult, current: object): void {
  const { action, record, sentState, refusals } = invocation
  if (sentState?.version && !refusals!.has('recordChanged')) return
  const prints = new Fingerprints(
    result.owner.conversion,
    [FieldFilter.of(result.root, result.owner) ?? []].flat(),
    record,
  )
  invocation.basis = { version: shortDigest(action.versionOf!(record)), baseline: prints.baselineOf(current) }
  if (sentState?.version) new Merge(result, prints, new Baseline(sentState.baseline ?? '')).into(current)
}

/** A form that has waited for a login has lost its files, and says so at their fields. */
export function rejectUnkeptFiles({ resumed }: Invocation, result: BindingResult): void {
  for (const path of resumed?.files.flatMap((name) => result.root.find(name) ?? []) ?? []) {
    result.retain((error) => error.path?.name !== path.name)
    // A row may have moved since, so its file is named for the form as a whole.
    if (path.isMovable) result.reject('fileGone', { args: [labelOf(path, result.objectName)] })
    else result.add({ code: 'fileGone', path, isBuiltIn: true })
  }
}
