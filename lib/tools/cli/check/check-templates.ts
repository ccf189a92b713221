import { readdirSync } from 'node:fs'
import { sep } from 'node:path'
import { shortPlace } from '../../../dispatch/routing/caller.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { dateStyleOf } from '../../../text/dates/date-format.js'
import { usesWeekYear } from '../../../text/dates/date-pattern.js'
import { dateTokens } from '../../../text/dates/date-tokens.js'
import { numberFormat } from '../../../text/numbers/number-format.js'
import { quote } from '../../../text/wording.js'
import type { NunjucksViewResolver } from '../../../views/templates/nunjucks-views.js'
import { checkNames } from './check-names.js'
import { checkState } from './check-state.js'
import { error, warning, type Finding } from './findings.js'
import { nodesOf, textOf, type Node } from './template-nodes.js'

/** Compiles every template, and follows the names of templates, filters, actions, messages and fields that stand in them. */
export function checkTemplates(config: DispatcherConfig): Finding[] {
  return config.views.templates.flatMap((resolver) => {
    const { folder, suffix } = resolver
    const names = readdirSync(folder.root, { recursive: true, encoding: 'utf8' }).map((name) =>
      name.replaceAll(sep, '/'),
    )
    const isTemplate = (name: string): boolean => name.endsWith(suffix) && !/(?:^|\/)(?:node_modules\/|\.)/.test(name)
    // The set grows as templates with other endings are found to be included.
    const files = new Set(
      names
        .filter(isTemplate)
        .sort()
        .flatMap((name) => folder.locate(name) ?? []),
    )
    const findings: Finding[] = []
    for (const file of files) findings.push(...checkTemplate(config, resolver, file, files))
    return findings
  })
}

function checkTemplate(
  config: DispatcherConfig,
  resolver: NunjucksViewResolver,
  file: string,
  files: Set<string>,
): Finding[] {
  const { folder, engine } = resolver
  const placeAt = (line: number | undefined): string => shortPlace(line ? `${file}:${line}` : file)
  try {
    engine.getTemplate(file)
  } catch (cause) {
    const { message } = cause as Error
    const line = /\[Line (\d+)/.exec(message)?.[1]
    const reason = message
      .split('\n')
      .at(-1)!
      .trim()
      .replace(/^Error: /, '')
    return [error('brokenTemplate', placeAt(Number(line)), `The template does not compile: ${reason}`)]
  }
  const { filters } = engine as unknown as { filters: object }
  const nodes = nodesOf(resolver, file)
  const isOf = (view: string): boolean => folder.locate(resolver.templateOf(view)) === file
  const template = { nodes, isOf, placeOf: (node: Node) => placeAt(node.lineno + 1) }
  const findings = nodes.flatMap((node) => {
    const place = placeAt(node.lineno + 1)
    if (node.typename === 'Filter') {
      const filter = String(node.name!.value)
      if (!(filter in filters)) return warning('unknownFilter', place, `There is no filter ${quote(filter)}.`)
      const format = textOf(node.args?.children?.[1])
      return engine.isBuiltInFilter(filter) && format !== undefined ? checkFormat(filter, format, place) : []
    }
    if (node.template?.typename !== 'Literal') return []
    const name = String(node.template.value)
    const found = folder.locate(folder.isRelative(name) ? folder.resolve(file, name) : name)
    if (found !== undefined) files.add(found)
    if (found !== undefined || node.ignoreMissing) return []
    return warning('missingTemplate', place, `There is no template ${quote(name)} in ${shortPlace(folder.root)}.`)
  })
  return [...findings, ...checkNames(config, template), ...checkState(config, template)]
}

/** The pattern or style that a template gives to `formatDate` or `formatNumber`. */
function checkFormat(filter: string, format: string, place: string): Finding[] {
  const isDatePattern = filter === 'formatDate' && dateStyleOf(format) === undefined
  try {
    if (filter === 'formatNumber') numberFormat(format)
    if (isDatePattern) dateTokens(format)
  } catch (cause) {
    return [error('brokenFormat', place, (cause as Error).message)]
  }
  if (!isDatePattern || !usesWeekYear(format)) return []
  const message = `The date pattern ${quote(format)} prints the year of the week, which differs around New Year. Write y.`
  return [warning('weekYear', place, message)]
}
