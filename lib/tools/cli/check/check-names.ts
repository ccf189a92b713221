import type { Action, ControllerDefinition } from '../../../actions/definition.js'
import type { CommandType } from '../../../commands/command.js'
import { planOf } from '../../../commands/plan.js'
import { BindingController } from '../../../controllers/binding-controller.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import type { MappedController } from '../../../dispatch/routing/mapped-controller.js'
import { ENGLISH } from '../../../messages/languages/en.js'
import { MessageSource } from '../../../messages/message-source.js'
import { quote, suggestion } from '../../../text/wording.js'
import { warning, type Finding } from './findings.js'
import { nodesIn, textOf, type Node } from './template-nodes.js'

/** A template that compiles. */
export interface Template {
  readonly nodes: readonly Node[]
  /** Whether it is the template of a view. */
  isOf(view: string): boolean
  placeOf(node: Node): string
}

/** A controller that is known to show a template, with the actions that do. */
export interface Owner {
  readonly mapped: MappedController
  readonly actions: readonly Action[]
}

/** The members of a form that take a field's name. */
export const FIELD_HELPERS: RegExp =
  /^(?:field|group|newRow|label|errors|input|password|file|hidden|checkbox|textarea|select|checkboxes|radios)$/

/**
 * The actions, messages and fields that a template names in quotes. An action may return any view, so a template that no
 * option names, and that is no default view, may belong to any controller.
 */
export function checkNames(config: DispatcherConfig, template: Template): Finding[] {
  const owners = ownersOf(config, template)
  const variables = variablesIn(template.nodes)
  const findings: Finding[] = []
  const fieldsByForm = new Map<string, Node[]>()
  for (const call of template.nodes.filter(({ typename }) => typename === 'FunCall')) {
    const { target, val } = call.name!
    const [helper, member] = [nameOf(target ?? call.name), textOf(val)]
    const [first] = call.args!.children!
    const form = formOf(helper === undefined ? target : variables.get(helper))
    if (form !== undefined && FIELD_HELPERS.test(member ?? '') && textOf(first)?.endsWith('*') === false) {
      fieldsByForm.set(form, [...(fieldsByForm.get(form) ?? []), first!])
    }
    if (helper === undefined || variables.has(helper) || textOf(first) === undefined) continue
    const path = target ? `${helper}.${member}` : helper
    const isLink = ['url', 'url.form', 'url.button', 'mvc.allowed'].includes(path)
    const fault = isLink
      ? unknownAction(config, owners, call)
      : (path === 'message' || path === 'message.html') && unknownMessage(config, textOf(first)!)
    if (fault) findings.push(warning(isLink ? 'unknownAction' : 'unknownMessage', template.placeOf(call), fault))
  }
  for (const [form, names] of variables.has('form') ? [] : fieldsByForm) {
    for (const [node, fault] of unknownFields(config, owners, form, names))
      findings.push(warning('unknownField', template.placeOf(node), fault))
  }
  return findings
}

/** The controllers whose options or default views name a template. */
export function ownersOf({ mappings }: DispatcherConfig, template: Template): Owner[] {
  return [...mappings.controllers.values()].flatMap((mapped) => {
    const { actions, views, resolver } = mapped.definition
    const viewsOf = ({ name, view, formView }: Action): (string | undefined)[] => [
      formView,
      ...(view === undefined ? mappings.of(mapped).map((mapping) => mapping.defaultView(name)) : [view]),
      ...(resolver ? [] : views),
    ]
    const showing = actions.filter((action) => viewsOf(action).some((view) => view && template.isOf(view)))
    return showing.length > 0 ? { mapped, actions: showing } : []
  })
}

/** The argument of `url()`, `url.form()`, `url.button()` or `mvc.allowed()` that names another controller. */
function controllerIn({ name, args }: Node): Node | undefined {
  const keywords = args!.children!.find(({ typename }) => typename === 'KeywordArgs')
  const third = args!.children!.filter((arg) => arg !== keywords)[2]
  const isButton = textOf(name!.val) === 'button' && third?.typename === 'Dict'
  const byName = (isButton ? third : keywords)?.children!.find(({ key }) => key!.value === 'controller')
  return (byName?.value as Node | undefined) ?? (isButton ? undefined : third)
}

/** The controllers to which a call of `url()` may lead. */
export function linkedControllers(
  { mappings }: DispatcherConfig,
  owners: readonly Owner[],
  call: Node,
): MappedController[] {
  const given = controllerIn(call)
  const all = [...mappings.controllers.values()]
  if (textOf(given) !== undefined) return all.filter(({ definition }) => definition.name === textOf(given))
  return !given && owners.length > 0 ? owners.map(({ mapped }) => mapped) : all
}

function unknownAction(config: DispatcherConfig, owners: readonly Owner[], call: Node): string | undefined {
  const [action, controller] = [textOf(call.args!.children![0])!, textOf(controllerIn(call))]
  const candidates = linkedControllers(config, owners, call)
  if (controller !== undefined && candidates.length === 0) {
    const names = [...config.mappings.controllers.values()].map(({ definition }) => definition.name)
    return `${quote(controller)} is not a controller of this dispatcher. ${suggestion(controller, names)}`
  }
  const actions = new Set(candidates.flatMap(({ endpoints }) => [...endpoints.keys()]))
  if (actions.has(action) || candidates.length === 0) return undefined
  const whose = candidates.length === 1 ? candidates[0]!.definition.name : 'any controller that may show this'
  return `${quote(action)} is not an action of ${whose}. ${suggestion(action, actions)}`
}

function unknownMessage({ messages }: DispatcherConfig, code: string): string | undefined {
  const bundles = messages.families.flatMap((family) => [...family.values()])
  const isKnown = bundles.some((bundle) => bundle.has(code)) || Object.hasOwn(ENGLISH, code)
  if (isKnown || messages.constructor !== MessageSource) return undefined
  return `There is no message ${quote(code)}. ${suggestion(code, new Set(bundles.flatMap((one) => [...one.keys()])))}`
}

/**
 * The names that the form's command lacks. That is a command of the actions that show the template. Where those declare
 * none, it is taken to be the application's command that has most of the names, if that has more than half.
 */
function unknownFields(
  { mappings }: DispatcherConfig,
  owners: readonly Owner[],
  form: string,
  names: readonly Node[],
): [Node, string][] {
  const commandsOf = (actions: readonly Action[]): CommandType[] =>
    actions.flatMap((action) => [action.form, action.command].filter((type) => type !== undefined))
  const own = owners.flatMap(({ mapped, actions }) =>
    commandNameOf(mapped.definition) === form
      ? commandsOf(actions.filter((action) => action.form ?? action.formView ?? !mapped.definition.resolver))
      : [],
  )
  const all = [...mappings.controllers.values()]
  const isUndeclared = ({ controller, definition }: MappedController): boolean =>
    controller instanceof BindingController && commandNameOf(definition) === form && !definition.actions[0]!.command
  if (own.length === 0 && all.some(isUndeclared)) return []
  const candidates = own.length > 0 ? own : all.flatMap(({ definition }) => commandsOf(definition.actions))
  const [fewest = []] = candidates.map((type) => faultsIn(type, names)).sort((a, b) => a.length - b.length)
  return own.length > 0 || fewest.length * 2 < names.length ? fewest : []
}

function faultsIn(type: CommandType, names: readonly Node[]): [Node, string][] {
  return names.flatMap((node): [Node, string][] => {
    try {
      planOf(type).root.require(textOf(node)!.replaceAll('[__index__]', '[0]'))
      return []
    } catch (cause) {
      return [[node, (cause as Error).message]]
    }
  })
}

function commandNameOf({ options }: ControllerDefinition): string {
  return (options as { commandName?: string }).commandName ?? 'command'
}

/** The template's own variables, each with its value if it is set only once. They hide the helpers of the same names. */
function variablesIn(nodes: readonly Node[]): Map<string, Node | undefined> {
  const variables = new Map<string, Node | undefined>()
  for (const node of nodes) {
    const isLoop = /^(?:For|Async)/.test(node.typename)
    const isMacro = node.typename === 'Macro' || node.typename === 'Caller'
    const { names } = node as { names?: Node }
    const declared = node.targets ?? (isLoop ? node.name : isMacro ? [node.name, node.args] : names)
    for (const name of nodesIn(declared).flatMap((one) => nameOf(one) ?? []))
      variables.set(name, variables.has(name) ? undefined : (node.value as Node | undefined))
  }
  return variables
}

/** The command's name in a call such as `form('order')`. */
function formOf(node: Node | undefined): string | undefined {
  if (node?.typename !== 'FunCall' || nameOf(node.name) !== 'form') return undefined
  const [first] = node.args!.children!
  return first ? textOf(first) : 'command'
}

/** The name of a node that is a variable. */
export function nameOf(node: Node | undefined): string | undefined {
  return node?.typename === 'Symbol' ? String(node.value) : undefined
}
