import type { EditorTable } from '../../../commands/editor-table.js'
import { eachField } from '../../../commands/plan.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { usesWeekYear } from '../../../text/dates/date-pattern.js'
import { quote } from '../../../text/wording.js'
import { warning, type Finding } from './findings.js'
import type { SampleBinder } from './sample-request.js'

/** The date patterns of fields, of the dispatcher's editors, and of those that `initBinder` gives an empty request. */
export function checkDates(config: DispatcherConfig, binders: readonly SampleBinder[]): Finding[] {
  const inTable = (table: EditorTable, owner: string, place?: string): Finding[] =>
    table.converters.flatMap(({ datePattern }) => checkYear(datePattern, owner, place))
  const findings = inTable(config.editors, 'An editor of the dispatcher')
  for (const mapping of config.mappings.firstOfEach) {
    const { name: controller, actions } = mapping.mapped.definition
    for (const command of new Set(actions.flatMap((action) => action.command ?? [])))
      eachField(command, ({ converter }, name) => findings.push(...checkYear(converter?.datePattern, name)))
    for (const { binder } of binders.filter((one) => one.mapping === mapping))
      findings.push(...inTable(binder.conversion.own, `An editor of ${controller}`, mapping.place))
  }
  return findings
}

/** Warns of a `Y` in a date pattern. */
export function checkYear(pattern: string | undefined, owner: string, place?: string): Finding[] {
  if (pattern === undefined || !usesWeekYear(pattern)) return []
  const message = `${owner} has the date pattern ${quote(pattern)}. In Java, Y is the year of the week; here it is read as y. Write y.`
  return [warning('weekYear', place, message)]
}
