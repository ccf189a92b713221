import { nameOf } from '../actions/declarations.js'
import {
  DEFINITION,
  OPTION_NAMES,
  OPTIONS,
  SPRING_CLASS,
  type ControllerDefinition,
  type ControllerOptions,
} from '../actions/definition.js'
import type { Awaitable } from '../awaitable.js'
import type { BindingResult } from '../binding/binding-result.js'
import type { BindingErrorProcessor } from '../binding/binding.js'
import { DataBinder } from '../binding/data-binder.js'
import type { MessageCodesResolver } from '../binding/message-codes.js'
import { checkValidators, type Validator } from '../binding/validator.js'
import type { CommandType, Draft } from '../commands/command.js'
import { isCommand, planOf } from '../commands/plan.js'
import { copyCommand } from '../commands/values/values.js'
import { Invocation } from '../dispatch/invocation.js'
import { rejectLostUploads } from '../dispatch/once/kept-uploads.js'
import { ConfigurationError } from '../errors.js'
import type { ActionRequest } from '../http/request/action-request.js'
import { DispatcherRequest } from '../http/request/request.js'
import { Controller, prepareBinder } from './controller.js'

/** Options of the controllers that work on one command. */
export interface CommandControllerOptions<T extends object = object> extends ControllerOptions {
  /** May be left out if a hook makes the command. */
  commandClass?: CommandType<T>
  /** The command's name in the model and in message codes. Default: `command`. */
  commandName?: string
  /** Run after the fields' own constraints. Each must support the command. */
  validators?: readonly Validator<T>[]
  /** One validator, which runs before `validators`. */
  validator?: Validator<T>
  /** Whether binding is followed by validation. Default: `true`, but for a wizard. */
  validateOnBinding?: boolean
  messageCodesResolver?: MessageCodesResolver
  bindingErrorProcessor?: BindingErrorProcessor
  /** Each is given every binder, before `initBinder`. */
  propertyEditorRegistrars?: readonly ((binder: DataBinder) => void)[]
}

/** The key of the method that gives the binder for a question of the browser script. */
export const QUESTION: unique symbol = Symbol('question')

/** The binding hooks that command, form and wizard controllers share. */
export abstract class BindingController<T extends object> extends Controller {
  /** @internal */
  static override readonly [SPRING_CLASS]: string = 'BaseCommandController'
  /** @internal */
  static override readonly [OPTION_NAMES]: readonly string[] = [
    ...Controller[OPTION_NAMES],
    'commandClass',
    'commandName',
    'validators',
    'validator',
    'validateOnBinding',
    'messageCodesResolver',
    'bindingErrorProcessor',
    'propertyEditorRegistrars',
  ]
  /** @internal */
  declare readonly [OPTIONS]: CommandControllerOptions<T>

  constructor(options: CommandControllerOptions<T>) {
    super(withValidator(options))
    checkValidators(nameOf(this), this[OPTIONS].validators ?? [])
    if (options.propertyEditorRegistrars?.some((register) => typeof register !== 'function')) {
      throw new ConfigurationError(
        `${nameOf(this)}: each of propertyEditorRegistrars is a function, (binder) => { … }.`,
      )
    }
  }

  override createBinder(request: ActionRequest, command: object): Awaitable<DataBinder> {
    const {
      commandName: objectName,
      messageCodesResolver,
      bindingErrorProcessor,
      propertyEditorRegistrars = [],
    } = this[OPTIONS]
    const binder = new DataBinder(command, { objectName, messageCodesResolver, bindingErrorProcessor })
    for (const register of propertyEditorRegistrars) register(binder)
    return prepareBinder(this, request, binder)
  }

  /** The option `commandClass`. */
  protected getCommandClass(): CommandType<T> | undefined {
    return this[OPTIONS].commandClass
  }

  /** Binds the request onto a command and validates it, with the hooks below in between. It is yours to call, and no hook. */
  protected async bindAndValidate(request: ActionRequest, command: T): Promise<BindingResult<T>> {
    return (await bindAndValidate(this, Invocation.of(request), command)).result
  }

  /** If `true`, nothing is bound or validated, and none of the hooks below is called. */
  suppressBinding(_request: ActionRequest): Awaitable<boolean> {
    return false
  }

  /** Called after binding and before validation. */
  onBind(_request: ActionRequest, _command: Draft<T>, _result: BindingResult<T>): Awaitable<void> {}

  /** If `true`, neither the fields' constraints nor the validators are checked. */
  suppressValidation(_request: ActionRequest, _command: Draft<T>, _result: BindingResult<T>): Awaitable<boolean> {
    return false
  }

  /** Called last, whether or not validation ran. A wizard also passes the page. */
  onBindAndValidate(
    _request: ActionRequest,
    _command: Draft<T>,
    _result: BindingResult<T>,
    _page?: number,
  ): Awaitable<void> {}

  /** @internal */
  override [DEFINITION](): ControllerDefinition {
    const definition = super[DEFINITION]()
    const { commandClass } = this[OPTIONS]
    if (commandClass) checkSupport(this, planOf(commandClass).type as object as CommandType)
    const binderForQuestion = async (request: DispatcherRequest): Promise<DataBinder | undefined> =>
      hasOwnWorkflow(this) || (await this.suppressBinding(request))
        ? undefined
        : this[QUESTION]?.(Invocation.of(request))
    const actions = definition.actions.map((action) => ({ ...action, command: commandClass, binderForQuestion }))
    return { ...definition, actions }
  }

  /** @internal */
  [QUESTION]?(invocation: Invocation): Promise<DataBinder<T>>
}

/** Whether the application has overridden `handleRequest`. It may hold a guard, which nothing must go round. */
export function hasOwnWorkflow(controller: object): boolean {
  let owner = controller
  while (!Object.hasOwn(owner, 'handleRequest')) owner = Object.getPrototypeOf(owner)
  return owner === controller || !Object.hasOwn(owner.constructor, SPRING_CLASS)
}

/** How one request departs from plain binding. */
export interface BindingSteps<T extends object> {
  /** A wizard's page, for `onBindAndValidate`. */
  readonly page?: number
  /** In place of `bindAndSettle`. */
  readonly bind?: (binder: DataBinder<T>) => Promise<void>
  /** In place of `validate`. */
  readonly validate?: (binder: DataBinder<T>) => Promise<unknown>
  readonly skipsValidation?: boolean
}

/** Binds the request onto a command and validates it, with the controller's hooks in between. */
export async function bindAndValidate<T extends object>(
  controller: BindingController<T>,
  invocation: Invocation,
  command: T,
  steps: BindingSteps<T> = {},
): Promise<DataBinder<T>> {
  const { request } = invocation
  const binder = await binderOf(controller, invocation, command)
  const { result } = binder
  if (await controller.suppressBinding(request)) {
    if (invocation.earlyRejection) throw invocation.earlyRejection
    return binder
  }
  await (steps.bind?.(binder) ?? bindAndSettle(binder, request))
  if (invocation.form) await rejectLostUploads(result)
  await controller.onBind(request, result.target, result)
  const validates = controller[OPTIONS].validateOnBinding !== false && !steps.skipsValidation
  if (validates && !(await controller.suppressValidation(request, result.target, result))) {
    await (steps.validate?.(binder) ?? validate(controller, request, binder))
  }
  await controller.onBindAndValidate(request, result.target, result, steps.page)
  if (invocation.action.workflow) invocation.asBound = copyCommand(binder.target)
  if (invocation.earlyRejection) throw invocation.earlyRejection
  return binder
}

/** Binds the request, and waits for references and async editors, so that no hook sees a pending value. */
export function bindAndSettle(binder: DataBinder, request: ActionRequest): Promise<void> {
  binder.bind(request)
  return binder.settle()
}

/** The controller's binder for its command. */
export async function binderOf<T extends object>(
  controller: BindingController<T>,
  invocation: Invocation,
  command: T,
): Promise<DataBinder<T>> {
  const { request } = invocation
  const binder = (await controller.createBinder(request, invocation.takeCommand(command))) as DataBinder<T>
  binder.configure(request.binderConfig)
  // An error handler may show this result in a view of its own, which must still name the form.
  binder.result.state = invocation.form?.hiddenFields
  invocation.result = binder.result
  return (request.binders.bound = binder)
}

/** Checks the fields' constraints, then runs the dispatcher's validators and the controller's. */
export function validate<T extends object>(
  controller: BindingController<T>,
  { config }: DispatcherRequest,
  binder: DataBinder<T>,
): Promise<unknown> {
  checkSupport(controller, binder.target.constructor as CommandType)
  return binder.validate([...config.validators, ...(controller[OPTIONS].validators ?? [])])
}

/** A new instance of `commandClass`, which is what `hook` gives unless it is overridden. */
export function newCommand<T extends object>(controller: BindingController<T>, hook: string): T {
  const { commandClass } = controller[OPTIONS]
  if (commandClass) return new commandClass()
  throw new ConfigurationError(`${nameOf(controller)} needs the option commandClass, or its own ${hook}().`)
}

/** What `hook` returned, if that is a command of the controller's class. */
export function checkedCommand<T extends object>(controller: BindingController<T>, hook: string, command: T): T {
  const { commandClass } = controller[OPTIONS]
  if (commandClass ? command instanceof commandClass : isCommand(command)) return command
  const wanted = commandClass ? `an instance of ${commandClass.name}` : 'a command'
  throw new TypeError(`${nameOf(controller)}.${hook} must return ${wanted}.`)
}

/** Spring has both `validator` and `validators`. From here on there is only the list. */
function withValidator<T extends object>(options: CommandControllerOptions<T>): CommandControllerOptions<T> {
  const { validator, validators = [] } = options
  return validator === undefined ? options : { ...options, validators: [validator, ...validators] }
}

function checkSupport<T extends object>(controller: BindingController<T>, type: CommandType): void {
  const index = controller[OPTIONS].validators?.findIndex((validator) => !validator.supports(type)) ?? -1
  if (index >= 0)
    throw new ConfigurationError(`${nameOf(controller)}: validators[${index}] does not support ${type.name}.`)
}
