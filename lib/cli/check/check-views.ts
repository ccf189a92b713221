import { OPTIONS } from '../../controllers/definition.js'
import type { Controller } from '../../controllers/controller.js'
import { SimpleFormController } from '../../controllers/forms/simple-form-controller.js'
import { TwoPhaseFormController } from '../../controllers/forms/two-phase-form-controller.js'
import { shortPlace } from '../../dispatch/routing/caller.js'
import type { Mapping } from '../../dispatch/routing/mappings.js'
import type { DispatcherConfig } from '../../dispatch/config.js'
import { quote } from '../../text/wording.js'
import { ContentNegotiatingViewResolver } from '../../views/negotiation.js'
import type { ViewResolver } from '../../views/view.js'
import { error, warning, type Finding } from './findings.js'
import { withSampleRequest } from './sample-request.js'

/** The views that options name, and the forms that have nothing to show after their submit. */
export async function checkViews(config: DispatcherConfig): Promise<Finding[]> {
  const findings: Finding[] = []
  for (const mapping of config.mappings.firstOfEach) {
    const { controller, definition } = mapping.mapped
    for (const view of viewsOf(config, mapping)) findings.push(...(await checkView(config, mapping, view)))
    const hook = missingEnd(controller)
    const message = `${definition.name} has no successView and no ${hook}() of its own, so a valid submit fails.`
    if (hook) findings.push(warning('noSuccessView', mapping.place, message))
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

async function checkView(config: DispatcherConfig, mapping: Mapping, view: string): Promise<Finding[]> {
  const { place } = mapping
  const start = `${mapping.mapped.definition.name} shows the view ${quote(view)}, but`
  if (view.startsWith('redirect:')) return []
  if (view.startsWith('forward:')) {
    const path = view.slice('forward:'.length).split(/[?#]/, 1)[0]!
    const isLost = /^\/[^%]*$/.test(path) && !config.mappings.at(path)
    return isLost ? [error('missingView', place, `${start} no pattern matches that path.`)] : []
  }
  // Without any of these, every model is sent as data, whatever its view is called.
  const resolvers = config.views.resolvers.flatMap(byName)
  if (resolvers.length === 0) return []
  try {
    for (const resolver of resolvers)
      if (await withSampleRequest(config, mapping, (request) => resolver.resolve(view, request))) return []
  } catch (cause) {
    return [warning('notChecked', place, `${start} a view resolver could not be asked for it: ${String(cause)}`)]
  }
  const files = config.views.templates.map((one) => `${one.templateOf(view)} in ${shortPlace(one.folder.root)}`)
  const reason = files.length > 0 ? `there is no ${files.join(', nor ')}` : 'no resolver has it'
  return [error('missingView', place, `${start} ${reason}.`)]
}

/** The resolvers that go by a view's name. A negotiating one has its default views for every name. */
function byName(resolver: ViewResolver): ViewResolver[] {
  return resolver instanceof ContentNegotiatingViewResolver ? resolver.resolvers.flatMap(byName) : [resolver]
}

/** The hook that a form without a `successView` has to define, if it does not. */
function missingEnd(controller: Controller): string | undefined {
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
