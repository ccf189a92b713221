import { readdirSync } from 'node:fs'
import { sep } from 'node:path'
import nunjucks from 'nunjucks'
import { shortPlace } from '../../../dispatch/routing/caller.js'
import type { DispatcherConfig } from '../../../dispatch/config.js'
import { dateStyleOf } from '../../../text/dates/date-format.js'
import { usesWeekYear } from '../../../text/dates/date-pattern.js'
import { dateTokens } from '../../../text/dates/date-tokens.js'
import { numberFormat } from '../../../text/numbers/number-format.js'
import { quote } from '../../../text/wording.js'
import type { NunjucksViewResolver } from '../../../views/templates/nunjucks-views.js'
import { error, warning, type Finding } from './findings.js'

/** The parts of nunjucks that its types leave out. */
interface Node {
  readonly typename: string
  readonly lineno: number
  readonly value?: unknown
  readonly name?: Node
  readonly template?: Node
  readonly args?: { readonly children: readonly Node[] }
  readonly ignoreMissing?: boolean
}
type Parse = (source: string, extensions: unknown, options: unknown) => Node
const { parse } = (nunjucks as unknown as { parser: { parse: Parse } }).parser

/** Compiles every template, and follows the names of other templates and of filters that stand in them. */
export function checkTemplates({ views }: DispatcherConfig): Finding[] {
  return views.templates.flatMap((resolver) => {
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
    for (const file of files) findings.push(...checkTemplate(resolver, file, files))
    return findings
  })
}

function checkTemplate({ folder, engine }: NunjucksViewResolver, file: string, files: Set<string>): Finding[] {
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
  const { extensionsList, opts, filters } = engine as unknown as {
    extensionsList: unknown
    opts: unknown
    filters: object
  }
  return nodesIn(parse(folder.getSource(file).src, extensionsList, opts)).flatMap((node) => {
    const place = placeAt(node.lineno + 1)
    if (node.typename === 'Filter') {
      const filter = String(node.name!.value)
      if (!(filter in filters)) return warning('unknownFilter', place, `There is no filter ${quote(filter)}.`)
      const format = node.args?.children[1]
      const isChecked =
        engine.isBuiltInFilter(filter) && format?.typename === 'Literal' && typeof format.value === 'string'
      return isChecked ? checkFormat(filter, String(format.value), place) : []
    }
    if (node.template?.typename !== 'Literal') return []
    const name = String(node.template.value)
    const found = folder.locate(folder.isRelative(name) ? folder.resolve(file, name) : name)
    if (found !== undefined) files.add(found)
    if (found !== undefined || node.ignoreMissing) return []
    return warning('missingTemplate', place, `There is no template ${quote(name)} in ${shortPlace(folder.root)}.`)
  })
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

/** nunjucks' own `findAll` does not look into the body of a `set` block. */
function nodesIn(value: unknown): Node[] {
  if (typeof value !== 'object' || value === null) return []
  const below = Object.values(value).flatMap(nodesIn)
  return 'typename' in value ? [value as Node, ...below] : below
}
