import { OPTIONS } from '../actions/definition.js'
import type { Validator } from '../binding/validator.js'
import { eachField } from '../commands/plan.js'
import { BindingController } from '../controllers/binding-controller.js'
import { WizardFormController } from '../controllers/forms/wizard/wizard-form-controller.js'
import type { DispatcherConfig } from '../dispatch/config.js'
import type { RouteEntry } from '../dispatch/routing/route-table.js'
import { keepsForms, takesBody } from './input.js'
import type { Report } from './schemas.js'

const BINDERS =
  'initBinder may change which fields are bound and how a form writes them. The declared fields are described.'
const GUARDS = 'What its interceptors ask of a request, such as credentials, is not described.'

/** Reports what bears on an action's requests but is written as code, which a document cannot hold. */
export function reportUndeclared(
  config: DispatcherConfig,
  { action, mapping, methods }: RouteEntry,
  report: Report,
): void {
  const { controller, definition } = mapping.mapped
  const { name, options } = definition
  const shared = config.interceptors.length + (options.interceptors?.length ?? 0)
  if (config.interceptors.length > 0) report('Dispatcher', GUARDS)
  if (options.interceptors?.length) report(name, GUARDS)
  if (action.interceptors.length > shared) report(`${name}.${action.name}`, GUARDS)
  if (controller instanceof WizardFormController) {
    report(name, 'Each page of the wizard takes only its own fields, in turn. All are described as optional.')
  }
  if (keepsForms(controller)) {
    report(name, 'A submit needs the session cookie and the formId that a GET of the same address gave, and runs once.')
  }
  const { command } = action
  if (!command) {
    if (controller instanceof BindingController) report(name, 'It has no commandClass, so its fields are not known.')
    return
  }

  const own = controller[OPTIONS] as { validators?: readonly Validator[] }
  if (config.initBinder) report('Dispatcher', BINDERS)
  if (mapping.mapped.definition.setsUpBinders) report(name, BINDERS)
  if ([...config.validators, ...(own.validators ?? [])].some((validator) => validator.supports(command))) {
    report(command.name, "The rules of its validators are not described, only the fields' own constraints.")
  }
  const takesQuery = !methods.every(takesBody)
  eachField(command, ({ scalar, limitsInWords, isOptional, checks }, place) => {
    if (checks.length > 0) report(place, 'Its checks are code, so they are not described.')
    if (scalar?.needsEditor) report(place, 'Only its editor knows its notation, so it is described as a string.')
    if (limitsInWords.length > 0) {
      report(place, 'JSON Schema has no keyword for its limits, so they are in its description.')
    }
    if (scalar?.isUpload && !isOptional && takesQuery && !(controller instanceof BindingController)) {
      report(`${name}.${action.name}`, `A query cannot hold the upload ${place}, so only a body can have it.`)
    }
  })
}
