import { SPRING_CLASSES } from '../../../controllers/spring/spring-members.js'
import type { JavaSources } from '../java/java-sources.js'

/** A controller class of Spring's, and ours that takes its place. */
export interface Base {
  readonly spring: string
  readonly here: string
  /** Whether it binds one command, whose type it takes as a parameter. */
  readonly binds: boolean
  /** The bean properties that are options here. */
  readonly options: ReadonlySet<string>
  /** The methods that a subclass may override here. */
  readonly hooks: ReadonlySet<string>
  /** Every method that it has, here or in Spring. */
  readonly members: ReadonlySet<string>
}

/** Each hook's parameters and the type of its result. `T` is the command. */
export const HOOKS: ReadonlyMap<string, readonly [parameters: string, returns: string]> = new Map(
  Object.entries({
    handleRequest: ['call', 'ActionResult'],
    handleNoSuchAction: ['call', 'ActionResult'],
    newCommandObject: ['call type', 'object'],
    createBinder: ['call target', 'DataBinder'],
    initBinder: ['call binder', 'void'],
    getCommand: ['call', 'T'],
    suppressBinding: ['call', 'boolean'],
    onBind: ['call draft result', 'void'],
    suppressValidation: ['call draft result', 'boolean'],
    onBindAndValidate: ['call draft result page?', 'void'],
    handle: ['draftCall', 'ActionResult'],
    isFormSubmission: ['call', 'boolean'],
    showNewForm: ['call', 'ActionResult'],
    formBackingObject: ['call', 'T'],
    onBindOnNewForm: ['call draft result', 'void'],
    currentFormObject: ['call command', 'T'],
    referenceData: ['call draft result page?', 'object'],
    showForm: ['call response result controlModel?', 'ActionResult'],
    processFormSubmission: ['draftCall', 'ActionResult'],
    handleInvalidSubmit: ['call', 'ActionResult'],
    isFormChangeRequest: ['call draft', 'boolean'],
    onFormChange: ['draftCall', 'void'],
    onSubmit: ['commandCall', 'ActionResult'],
    doSubmitAction: ['command', 'void'],
    isCancelRequest: ['call', 'boolean'],
    onCancel: ['draftCall', 'ActionResult'],
    getInitialPage: ['call draft', 'number'],
    getPageCount: ['call draft', 'number'],
    getViewName: ['call draft page', 'string'],
    getTargetPage: ['call draft result currentPage', 'number'],
    validatePage: ['draft result page finish', 'void'],
    postProcessPage: ['call draft result page', 'void'],
    processFinish: ['commandCall', 'ActionResult'],
    processCancel: ['draftCall', 'ActionResult'],
  } as const),
)

/** What the words of those lists stand for. */
export const PARAMETERS: Readonly<Record<string, string>> = {
  call: 'call: Call',
  commandCall: '{ command, result }: Call<T>',
  draftCall: '{ command, result }: DraftCall<T>',
  response: 'response: ActionResponse',
  type: 'type: CommandType',
  target: 'command: object',
  binder: 'binder: DataBinder',
  command: 'command: T',
  draft: 'command: Draft<T>',
  result: 'result: BindingResult<T>',
  page: 'page: number',
  'page?': 'page?: number',
  currentPage: 'currentPage: number',
  finish: 'finish: boolean',
  'controlModel?': 'controlModel?: object',
}

/** The hooks without which one of our classes cannot be made. */
export const REQUIRED_HOOKS: Readonly<Record<string, readonly string[]>> = {
  Controller: ['handleRequest'],
  BaseCommandController: ['handleRequest'],
  CommandController: ['handle'],
  AbstractFormController: ['showForm', 'processFormSubmission'],
  WizardFormController: ['processFinish'],
}

const CONTROLLER = /Controller$|^WebContentGenerator$/
const INTERFACES = /(?:^|\.)(?:Controller|HttpRequestHandler|ThrowawayController)$/

/** The base that takes the place of one of Spring's classes. */
export function baseNamed(spring: string): Base {
  const isViewController = spring === 'ParameterizableViewController'
  const lineage = [SPRING_CLASSES[isViewController ? 'AbstractController' : spring]!]
  for (const { parent } of lineage) if (parent) lineage.push(SPRING_CLASSES[parent]!)
  const here = isViewController ? spring : lineage[0]!.here
  const hooks = new Set<string>(['initBinder'])
  for (const { same, changes } of lineage.toReversed()) {
    for (const name of same) if (HOOKS.has(name)) hooks.add(name)
    for (const { names, isHook } of changes) if (isHook) for (const name of names) hooks.delete(name)
  }
  if (here === 'MultiActionController') hooks.add('handleNoSuchAction').delete('handleRequest')
  const others =
    'constructor middleware createBinder handleRequest getViewName showView getCancelView isCancelRequest onCancel toString'.split(
      ' ',
    )
  return {
    spring,
    here,
    binds: lineage.includes(SPRING_CLASSES['BaseCommandController']!),
    options: new Set([...lineage.flatMap(({ properties }) => properties), ...(isViewController ? ['viewName'] : [])]),
    hooks,
    members: new Set([
      ...hooks,
      ...others,
      ...lineage.flatMap(({ same, changes }) => [
        ...same,
        ...changes.flatMap(({ names, isHook }) => (isHook ? names : [])),
      ]),
    ]),
  }
}

/** The base of a class, if the class is a controller of a kind that is known. */
export function baseOf(className: string, java: JavaSources): Base | undefined {
  const name = java.libraryBase(className) ?? ''
  const isKnown =
    name === 'ParameterizableViewController' || (CONTROLLER.test(name) && Object.hasOwn(SPRING_CLASSES, name))
  if (isKnown) return baseNamed(name)
  const type = java.find(className)
  const implementsOne =
    type && java.lineage(type).some(({ interfaces }) => interfaces.some((one) => INTERFACES.test(one)))
  return implementsOne ? baseNamed('AbstractController') : undefined
}
