import type { Conversion } from '../../binding/conversion.js'
import type { FieldPath } from '../../commands/field-path.js'
import { commandData, plainData, put } from '../../commands/values/plain-data.js'
import { needsEditors, planOf } from '../../commands/plan.js'
import type { ActionRequest } from '../../http/request/action-request.js'
import { createPrinter } from '../../http/request/request-binders.js'
import { DispatcherRequest } from '../../http/request/request.js'
import type { Model } from '../view.js'

type Data = Record<string, unknown>

/**
 * Gives `send` a model as plain data that binds back. A class of the application's has no notation but its editor's,
 * and `initBinder` may change that; only then is there a binder to wait for.
 */
export function withData(
  model: Model,
  request: ActionRequest,
  send: (data: unknown) => void,
  isJsonText = false,
): void | Promise<void> {
  if (!(request instanceof DispatcherRequest)) return send(plainData(model, { isJsonText }))
  const { editors, context } = request.binderConfig
  const toReprint: [command: object, data: Data][] = []
  const printCommand = (command: object): unknown => {
    const data = commandData(command, { editors, context, isJsonText }) as Data
    if (needsEditors(command.constructor)) toReprint.push([command, data])
    return data
  }
  const data = plainData(model, { editors, context, printCommand })
  return toReprint.length === 0 ? send(data) : reprint(toReprint, request).then(() => send(data))
}

/** One binder serves all the commands of a class. */
async function reprint(commands: readonly [object, Data][], request: DispatcherRequest): Promise<void> {
  const { bound } = request.binders
  const binders = new Map(bound && [[bound.target.constructor, bound]])
  for (const [command, data] of commands) {
    const binder = binders.get(command.constructor) ?? (await createPrinter(request, command, 'command'))
    if (!binder) return
    binders.set(command.constructor, binder)
    binder.configure(request.binderConfig)
    reprintBelow(planOf(command.constructor).root, command, data, binder.conversion)
  }
}

function reprintBelow(path: FieldPath, value: unknown, data: Data, conversion: Conversion): void {
  for (const [child, entry] of path.entriesOf(value)) {
    const key = String(child.key)
    if (!Object.hasOwn(data, key) || data[key] === null) continue
    if (child.field.scalar?.needsEditor && conversion.editorAt(child)) put(data, key, conversion.print(child, entry))
    else if (typeof data[key] === 'object') reprintBelow(child, entry, data[key] as Data, conversion)
  }
}
