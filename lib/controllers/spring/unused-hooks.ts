import { declaredActions } from '../action.js'
import { BindingController } from '../binding-controller.js'
import { CommandController } from '../command-controller.js'
import { Controller } from '../controller.js'
import { nameOf } from '../declarations.js'
import { OPTIONS, type ControllerDefinition } from '../definition.js'
import { FormController } from '../forms/form-controller.js'
import { SimpleFormController } from '../forms/simple-form-controller.js'
import { TwoPhaseFormController } from '../forms/two-phase-form-controller.js'
import { WizardFormController } from '../forms/wizard/wizard-form-controller.js'
import { MultiActionController } from '../multi-action-controller.js'
import { uncalledHooks } from './spring-members.js'
import { UrlFilenameViewController } from './view-controllers.js'

/** Our classes with the Spring class that each stands for, subclasses first. */
const COUNTERPARTS = [
  [MultiActionController, 'MultiActionController'],
  [WizardFormController, 'AbstractWizardFormController'],
  [TwoPhaseFormController, 'portlet.SimpleFormController'],
  [SimpleFormController, 'CancellableFormController'],
  [FormController, 'AbstractFormController'],
  [CommandController, 'AbstractCommandController'],
  [BindingController, 'BaseCommandController'],
  [UrlFilenameViewController, 'UrlFilenameViewController'],
  [Controller, 'AbstractController'],
] as const

/** A warning for each method of a controller that Spring would call by its name and that is never called here. */
export function unusedHookWarnings(controller: Controller, { handlers }: ControllerDefinition): string[] {
  const [base, springClass] = COUNTERPARTS.find(([type]) => controller instanceof type)!
  const owner = controller instanceof MultiActionController ? (controller[OPTIONS].delegate ?? controller) : undefined
  const actions = owner ? declaredActions(owner, []) : []
  const declared = new Set([
    ...handlers.methodNames,
    ...actions.flatMap(({ key, value }) => [key, value.lastModified, value.load, value.referenceData]),
  ])
  const defines = (object: object, name: string): boolean =>
    !declared.has(name) && ![undefined, methodOf(base.prototype, name)].includes(methodOf(object, name))

  const hooks = [...uncalledHooks(springClass)]
    .filter(([name]) => defines(controller, name))
    .map(([name, { advice }]) => warning(controller, name, advice))
  const lastModified = actions
    .filter(({ key, value }) => value.lastModified === undefined && defines(owner!, `${key}LastModified`))
    .map(({ key }) => {
      const advice = `Give the action \`${key}\` the option \`lastModified: '${key}LastModified'\`, and return a \`Date\`.`
      return warning(owner!, `${key}LastModified`, advice)
    })
  return [...new Set([...hooks, ...lastModified])]
}

function warning(owner: object, name: string, advice: string): string {
  return `${nameOf(owner)}.${name} has the name of a Spring hook, but koa-multiaction never calls it. ${advice}`
}

/** A method, own or inherited. A getter of that name is not run. */
function methodOf(object: object | null, name: string): unknown {
  if (object === null) return undefined
  const descriptor = Object.getOwnPropertyDescriptor(object, name)
  if (!descriptor) return methodOf(Object.getPrototypeOf(object) as object | null, name)
  return typeof descriptor.value === 'function' ? descriptor.value : undefined
}
