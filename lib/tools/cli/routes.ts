import { OPTIONS } from '../../actions/definition.js'
import type { MappedAction } from '../../dispatch/routing/mapped-controller.js'
import type { Mapping } from '../../dispatch/routing/mapping.js'
import { routeTable, type RouteEntry } from '../../dispatch/routing/route-table.js'
import type { DispatcherConfig } from '../../dispatch/config.js'
import { isReading } from '../../http/caching.js'
import { addressOf } from '../../resolvers/method-name-resolver.js'
import { table, type Outcome } from './outcome.js'

const HEADINGS = ['URL', 'METHODS', 'CONTROLLER', 'ACTION', 'COMMAND', 'VIEW', 'MAPPED AT']

/** The command `routes`. */
export function routes(config: DispatcherConfig): Outcome {
  const entries = routeTable(config)
  const found = [...config.mappings.controllers.values()].flatMap((mapped) => {
    const own = entries.filter(({ mapping }) => mapping.mapped === mapped)
    const fallbacks = config.mappings.of(mapped).flatMap((mapping) => {
      const methods = mapped.fallback?.methods() ?? []
      const action = methods[0] && mapped.fallback!.actionFor(methods[0])
      const note = 'for paths that name no action'
      return action ? rowOf(config, mapping.pattern, { mapping, action, methods, place: mapping.place }, note) : []
    })
    return [...own.map((entry) => rowOf(config, addressOf(entry.route), entry, noteOn(entry))), ...fallbacks]
  })
  // `POST save, PUT save` is one row.
  const merged = new Map<string, Row>()
  for (const row of found) {
    const key = JSON.stringify({ ...row, methods: undefined })
    merged.set(key, { ...row, methods: [...(merged.get(key)?.methods ?? []), ...row.methods] })
  }
  const rows = [...merged.values()]
  const hasSteps = rows.some(({ steps }) => steps)
  const hasAccess = rows.some(({ access }) => access)
  const headings = [...HEADINGS, ...(hasAccess ? ['ACCESS'] : []), ...(hasSteps ? ['STEPS'] : []), '']
  const lines = rows.map(({ url, methods, controller, action, command, view, place, access, steps, note }) => [
    url,
    methods.join(','),
    controller,
    action,
    command ?? '-',
    view,
    place ?? '-',
    ...(hasAccess ? [access ?? 'open'] : []),
    ...(hasSteps ? [steps?.join(',') ?? '-'] : []),
    note === null ? '' : `(${note})`,
  ])
  return { isGood: true, data: rows, text: rows.length === 0 ? 'Nothing is mapped.' : table([headings, ...lines]) }
}

/** The view that an action shows unless it names another: its default, a form's own, or a wizard's first page. */
export function viewOf(mapping: Mapping, action: MappedAction): string {
  const { formView, pages } = mapping.mapped.controller[OPTIONS] as { formView?: string; pages?: { view: string }[] }
  return action.view ?? formView ?? pages?.[0]?.view ?? mapping.defaultView(action.name)
}

interface Row {
  url: string
  methods: readonly string[]
  controller: string
  action: string
  command: string | null
  view: string
  place: string | null
  /** Who may call it. It is left out if nothing guards it and the dispatcher has no `authenticate`. */
  access: string | undefined
  /** Which of `once`, `transaction` and `version` it takes, if any. */
  steps: string[] | undefined
  note: string | null
}

function rowOf(
  config: DispatcherConfig,
  url: string,
  entry: Pick<RouteEntry, 'mapping' | 'action' | 'methods' | 'place'>,
  note: string | null,
): Row {
  const { mapping, action, methods, place = null } = entry
  const controller = mapping.mapped.definition.name
  const command = action.command?.name ?? null
  const writes = !methods.every(isReading)
  const taken = Object.entries({
    once: action.once && writes,
    transaction: config.transaction !== undefined && (action.transaction ?? writes),
    version: action.versionOf !== undefined,
  }).flatMap(([step, isTaken]) => (isTaken ? step : []))
  const steps = taken.length > 0 ? taken : undefined
  const guards = [config.authenticate && !action.anonymous && 'user', action.rights.length > 0 && 'allow']
  const access = guards.filter(Boolean).join(',') || (config.authenticate && 'open')
  return {
    url,
    methods,
    controller,
    action: action.name,
    command,
    view: viewOf(mapping, action),
    place,
    access,
    steps,
    note,
  }
}

function noteOn({ unreachable, hasOwnResolver }: RouteEntry): string | null {
  if (unreachable)
    return unreachable.kind === 'shadowed' ? `shadowed by ${unreachable.by}` : "outside the controller's patterns"
  return hasOwnResolver ? "as the application's resolver decides" : null
}
