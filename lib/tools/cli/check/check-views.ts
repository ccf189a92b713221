import { OPTIONS, type Mappable } from '../../../actions/definition.js'
import { SimpleFormController } from '../../../controllers/forms/simple-form-controller.js'
import { TwoPhaseFormController } from '../../../controllers/forms/two-phase-form-controller.js'
import { shortPlace } from '../../../dispatch/routing/caller.js'
import type { Mapping } from '../../../dispatch/routing/mapping.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { routeTable } from '../../../dispatch/routing/route-table.js'
import { ConfigurationError } from '../../../errors.js'
import { quote } from '../../../text/wording.js'
import { followViewName } from '../../../views/named-views.js'
import { error, warning, type Finding } from './findings.js'
import { withSampleRequest } from './sample-request.js'

/** What the source of an action holds if it names a view, redirects, or sets the body. */
const RESPONDS_ITSELF = /ModelAndView|redirect|\.body\s*=[^=]|(?:return|=>)\s*['"`]/

/** The views that options name, and the forms that have nothing to show after their submit. */
export async function checkViews(config: DispatcherConfig): Promise<Finding[]> {
  const findings: Finding[] = []
  for (const mapping of config.mappings.firstOfEach) {
    const { controller, definition } = mapping.mapped
    for (const view of viewsOf(config, mapping))
      findings.push(...(await checkView(config, mapping, view, `${definition.name} shows the view`)))
    const hook = missingEnd(controller)
    const message = `${definition.name} has no successView and no ${hook}() of its own, so a valid submit fails.`
    if (hook) findings.push(warning('noSuccessView', mapping.place, message))
  }
  const [first] = config.mappings.firstOfEach
  for (const view of first ? config.errorViews.names : []) {
    findings.push(...(await checkView(config, first!, view, 'errorViews has the view')))
  }
  return findings
}

function viewsOf({ mappings }: DispatcherConfig, { mapped }: Mapping): Set<string> {
  const { controller, definition } = mapped
  const type = [SimpleFormController, TwoPhaseFormController].find((one) => controller instanceof one)
  const { formView } = controller[OPTIONS] as { formView?: string }
  const showsDefault = type && formView === undefined && Reflect.get(controller, 'showForm') === type.prototype.showForm
  const defaults = showsDefault ? mappings.of(mapped).map((mapping) => mapping.defaultView('handleRequest')) : []
  // An action that produces only data needs no template.
  const isData = (view: string): boolean => {
    const users = [...mapped.endpoints.values()]
      .flatMap((endpoint) => endpoint.methods().map((method) => endpoint.actionFor(method)!))
      .filter((action) => action.view === view)
    return users.length > 0 && users.every(({ produces }) => produces?.every((one) => /[/+](?:json|xml)$/.test(one)))
  }
  return new Set([...definition.views.filter((view) => !isData(view)), ...defaults])
}

/** One row of the table of default views. */
export interface DefaultView {
  readonly controller: string
  readonly action: string
  readonly pattern: string
  readonly view: string
  /** Whether a resolver has it. */
  readonly exists: boolean
  /** Whether none has it although the action can be a page. An action that only redirects needs none. */
  readonly isMissing: boolean
}

/**
 * The view that each action of a multi-action controller shows when it returns a bare model. One without a template is a
 * warning if the action can be a page: it takes GET, is not limited to other formats, and shows no sign of another response.
 */
export async function checkDefaultViews(
  config: DispatcherConfig,
): Promise<{ rows: DefaultView[]; findings: Finding[] }> {
  const rows = new Map<string, DefaultView>()
  const findings: Finding[] = []
  for (const { mapping, action, methods, place, unreachable } of config.views.templates.length > 0
    ? routeTable(config)
    : []) {
    const { name: controller, resolver } = mapping.mapped.definition
    if (unreachable || !resolver || action.view !== undefined) continue
    const view = mapping.defaultView(action.name)
    const key = `${controller} ${action.name} ${view}`
    const missing = await checkView(config, mapping, view, `${controller}.${action.name} has the default view`)
    const canBePage = methods.includes('GET') && (action.produces?.includes('text/html') ?? true)
    const exists = missing.length === 0
    const isMissing = !exists && canBePage && !RESPONDS_ITSELF.test(String(action.method))
    const known = rows.get(key)
    if (known && (known.isMissing || !isMissing)) continue
    rows.set(key, { controller, action: action.name, pattern: mapping.pattern, view, exists, isMissing })
    const remedy = 'If it shows another, name that with the option view.'
    if (isMissing) findings.push(warning('missingDefaultView', place, `${missing[0]!.message} ${remedy}`))
  }
  return { rows: [...rows.values()], findings }
}

async function checkView(
  config: DispatcherConfig,
  mapping: Mapping,
  given: string,
  subject: string,
): Promise<Finding[]> {
  const { place } = mapping
  const { resolvers, byName, templates } = config.views
  const start = `${subject} ${quote(given)}, but`
  try {
    const view = await withSampleRequest(config, mapping, (request) => followViewName(resolvers, given, {}, request))
    if (typeof view !== 'string' || view.startsWith('redirect:')) return []
    if (view.startsWith('forward:')) {
      const path = view.slice('forward:'.length).split(/[?#]/, 1)[0]!
      const isLost = /^\/[^%]*$/.test(path) && !config.mappings.at(path)
      return isLost ? [error('missingView', place, `${start} no pattern matches that path.`)] : []
    }
    // Without any of these, every model is sent as data, whatever its view is called.
    if (byName.length === 0) return []
    for (const resolver of byName) {
      if (await withSampleRequest(config, mapping, (request) => resolver.resolve(view, request))) return []
    }
    const files = templates.map((one) => `${one.templateOf(view)} in ${shortPlace(one.folder.root)}`)
    const reason = files.length > 0 ? `there is no ${files.join(', nor ')}` : 'no resolver has it'
    return [error('missingView', place, `${start} ${reason}.`)]
  } catch (cause) {
    if (cause instanceof ConfigurationError) return [error('missingView', place, `${start} it fails. ${cause.message}`)]
    return [warning('notChecked', place, `${start} a view resolver could not be asked for it: ${String(cause)}`)]
  }
}

/** The hook that a form without a `successView` has to define, if it does not. */
function missingEnd(controller: Mappable): string | undefined {
  const { successView } = controller[OPTIONS] as { successView?: string }
  const inherits = (type: { prototype: object }, hooks: string[]): boolean =>
    hooks.every((hook) => Reflect.get(controller, hook) === Reflect.get(type.prototype, hook))
  if (successView !== undefined) return undefined
  if (controller instanceof SimpleFormController) {
    return inherits(SimpleFormController, ['onSubmit', 'processFormSubmission', 'handleRequest'])
      ? 'onSubmit'
      : undefined
  }
  if (!(controller instanceof TwoPhaseFormController) || controller[OPTIONS].redirectAction) return undefined
  return inherits(TwoPhaseFormController, ['onSubmitRender', 'onSubmitAction', 'handleRequest'])
    ? 'onSubmitRender'
    : undefined
}
