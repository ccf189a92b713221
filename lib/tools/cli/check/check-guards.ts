import { unmatchedWarning } from '../../../binding/errors/warnings.js'
import { FieldFilter } from '../../../binding/field-filter.js'
import { planOf } from '../../../commands/plan.js'
import { FormController } from '../../../controllers/forms/form-controller.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { actionAt } from '../../../dispatch/routing/form-target.js'
import { routeTable } from '../../../dispatch/routing/route-table.js'
import { quote } from '../../../text/wording.js'
import { error, warning, type Finding } from './findings.js'
import { withSampleRequest, type SampleBinder } from './sample-request.js'

const LISTS = ['allowedFields', 'disallowedFields', 'requiredFields'] as const

/** Lists of fields that do not do what they seem to, and commands that another site can send. */
export function checkGuards(config: DispatcherConfig, binders: readonly SampleBinder[]): Finding[] {
  return [...checkBinderLists(binders), ...checkActionLists(config, binders), ...checkCrossSiteGets(config)]
}

/** A login page that needs a user, or whose form is sent to an action that does, lets no one log in. */
export async function checkLogin(config: DispatcherConfig): Promise<Finding[]> {
  const { loginUrl, mappings } = config
  const [mapping] = mappings.firstOfEach
  if (!loginUrl?.startsWith('/') || !mapping) return []
  const url = loginUrl.split('#', 1)[0]!
  const page = await withSampleRequest(config, mapping, (request) => actionAt(config, request, 'GET', url))
  if (!page?.action) return []
  const { form } = page.action
  const submits = [...page.mapped.endpoints.values()].flatMap(({ actions }) =>
    actions.filter(({ command }) => form && command === form),
  )
  return [page.action, ...submits]
    .filter(({ anonymous }) => !anonymous)
    .map(({ name }) => {
      const message = `The login at ${quote(loginUrl)} is served by ${page.mapped.definition.name}.${name}, which needs a user. Give it anonymous: true.`
      return error('closedLogin', mappings.of(page.mapped)[0]!.place, message)
    })
}

/** One `initBinder` may serve several commands, so a name is misspelt only if none of them has it. */
function checkBinderLists(binders: readonly SampleBinder[]): Finding[] {
  const findings = new Map<string, Finding | undefined>()
  for (const { binder, mapping } of binders) {
    for (const list of LISTS) {
      for (const pattern of Array.isArray(binder[list]) ? binder[list] : []) {
        const key = `${list} ${pattern}`
        const message = unmatchedWarning(binder.result.root, list, String(pattern))
        if (message === undefined) findings.set(key, undefined)
        else if (!findings.has(key)) findings.set(key, warning('unknownField', mapping.place, message))
      }
    }
  }
  return [...findings.values()].filter((finding) => finding !== undefined)
}

function checkActionLists({ mappings }: DispatcherConfig, binders: readonly SampleBinder[]): Finding[] {
  return mappings.firstOfEach.flatMap((mapping) =>
    mapping.mapped.definition.actions.flatMap(({ name, command, allowedFields = [] }) => {
      if (!command) return []
      const { root } = planOf(command)
      const owner = `${mapping.mapped.definition.name}.${name}`
      const sample = binders.find((one) => one.mapping === mapping && one.binder.target.constructor === command)
      const shared = sample && FieldFilter.of(root, { allowedFields: sample.binder.allowedFields })
      return allowedFields.flatMap((pattern) => {
        const unmatched = unmatchedWarning(root, 'allowedFields', pattern)
        if (unmatched !== undefined) return warning('unknownField', mapping.place, `${owner}: ${unmatched}`)
        const spelled = root.spell(pattern)
        if (!shared || [spelled, spelled.replace(/\[.*?\]/g, '')].some((one) => shared.permitsName(one))) return []
        const message =
          `${owner} binds ${quote(pattern)}, which initBinder's allowedFields leave out: an action's list replaces that one. ` +
          'To bar a field from every action, put it in disallowedFields.'
        return warning('widenedFields', mapping.place, message)
      })
    }),
  )
}

/** The guard against other origins lets a GET pass, and a GET's query binds as a form's body does. */
function checkCrossSiteGets(config: DispatcherConfig): Finding[] {
  return routeTable(config).flatMap(({ mapping, route, action, methods, place, unreachable }) => {
    const { controller, definition } = mapping.mapped
    if (unreachable || !action.command || action.methods || !methods.includes('GET')) return []
    // An address that is mapped for reading alone was meant so. A resource's `path` takes GET for want of a choice.
    const isForReading = action.path === undefined && route.methods?.every((one) => one === 'GET' || one === 'HEAD')
    // A form controller only shows its form for a GET.
    if (isForReading || controller instanceof FormController) return []
    if (!definition.resolver && definition.options.supportedMethods) return []
    const [owner, option] = definition.resolver
      ? [`${definition.name}.${action.name}`, 'methods']
      : [definition.name, 'supportedMethods']
    const message =
      `${owner} binds ${action.command.name} from a GET, which a link on another site can send. ` +
      `Give it ${option}: ['POST'] if it changes anything, or else ['GET'].`
    return warning('crossSiteGet', mapping.place ?? place, message)
  })
}
