import type { DispatcherConfig } from '../../../dispatch/config.js'
import type { MappedAction, MappedController } from '../../../dispatch/routing/mapped-controller.js'
import { isReading } from '../../../http/caching.js'
import { FIELD_HELPERS, linkedControllers, nameOf, ownersOf, type Template } from './check-names.js'
import { warning, type Finding } from './findings.js'
import { textOf, type Node } from './template-nodes.js'

/** A `<form>` of a template, from its start tag to its end tag. */
interface Form {
  readonly start: Node
  /** The text of its start tag. */
  tag: string
  /** The calls within that tag. */
  readonly links: Node[]
  /** The nodes between the tags. */
  readonly content: Node[]
}

/** The forms that send to an action with `version` or `once`, and lack the state without which it does not run. */
export function checkState(config: DispatcherConfig, template: Template): Finding[] {
  const owners = ownersOf(config, template)
  return formsIn(template.nodes).flatMap((form) => {
    if (form.content.some(mayPrintState)) return []
    const hasFields = form.content.some((node) =>
      FIELD_HELPERS.test(memberOf(node)?.replace(/^groups$/, 'group') ?? ''),
    )
    const links = form.links.filter((call) => nameOf(call.name!.target ?? call.name) === 'url')
    if (
      !links.some((call) => memberOf(call) === 'form') &&
      !/\bmethod\s*=\s*["']?post|\bhx-(?:p|delete)/i.test(form.tag)
    )
      return []
    // A form whose address is not made by url() is taken to belong to the actions that show it again.
    const targets =
      links.length > 0
        ? links.flatMap((call) =>
            linkedControllers(config, owners, call).flatMap((mapped) =>
              textsOf(call.args!.children![0]).map((name) => ({ mapped, name })),
            ),
          )
        : owners.flatMap(({ mapped, actions }) =>
            actions.flatMap(({ name, formView }) =>
              hasFields && formView && template.isOf(formView) ? { mapped, name } : [],
            ),
          )
    return targets.flatMap(({ mapped, name }) => {
      const action = statefulAction(mapped, name)
      const isAmbiguous = targets.some(
        (other) => other.name === name && other.mapped.endpoints.has(name) && !statefulAction(other.mapped, name),
      )
      if (!action || isAmbiguous) return []
      const remedy = action.command ? 'Print {{ f.state() }} in it' : `Write it as url.button('${name}', …)`
      const message = `This form lacks the state that ${mapped.definition.name}.${name} needs for ${action.once ? 'once' : 'version'}, so it would not run. ${remedy}.`
      return warning(
        'missingState',
        template.placeOf(form.links[0] ?? form.content.find(memberOf) ?? form.start),
        message,
      )
    })
  })
}

function statefulAction({ endpoints }: MappedController, name: string): MappedAction | undefined {
  return endpoints
    .get(name)
    ?.actions.find(({ once, demandsVersion, methods }) => (once || demandsVersion) && !methods?.every(isReading))
}

/** Two start tags with one end tag, as in the branches of an `if`, count as one form. */
function formsIn(nodes: readonly Node[]): Form[] {
  const forms: Form[] = []
  let form: Form | undefined
  let isInTag = false
  for (const node of nodes) {
    if (node.typename !== 'TemplateData') {
      if (!isInTag) form?.content.push(node)
      else if (node.typename === 'FunCall') form!.links.push(node)
      continue
    }
    for (const text of String(node.value).split(/(<form\b|<\/form>|>)/i)) {
      if (/^<form$/i.test(text)) [form, isInTag] = [form ?? { start: node, tag: '', links: [], content: [] }, true]
      else if (text === '>') isInTag = false
      else if (isInTag) form!.tag += text
      else if (form && /^<\/form>$/i.test(text)) {
        forms.push(form)
        form = undefined
      }
    }
  }
  return forms
}

/** What another template, a block or a macro prints is not known here. */
function mayPrintState(node: Node): boolean {
  if (node.typename === 'Include' || node.typename === 'Block' || memberOf(node) === 'state') return true
  if (node.typename !== 'FunCall') return false
  const isHelper = /^(?:url|message|form|mvc|range)$/.test(nameOf(node.name!.target ?? node.name) ?? '')
  return !isHelper && (memberOf(node) === undefined || node.args!.children!.some((arg) => nameOf(arg) === 'f'))
}

/** The `state` of a call such as `f.state()`. */
function memberOf(node: Node): string | undefined {
  return node.typename === 'FunCall' ? textOf(node.name!.val) : undefined
}

/** A text in quotes, or both of `'update' if record else 'create'`. */
function textsOf(node: Node | undefined): string[] {
  const { body, else_: other } = (node?.typename === 'InlineIf' ? node : {}) as { body?: Node; else_?: Node }
  return body ? [...textsOf(body), ...textsOf(other)] : [textOf(node) ?? []].flat()
}
