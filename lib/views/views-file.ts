import { ConfigurationError } from '../errors.js'
import type { Message } from '../messages/bundles.js'
import { parseProperties } from '../text/properties/properties.js'
import { quote, suggestion } from '../text/wording.js'
import type { Model } from './view.js'

/** A `RedirectView` from a file, with Spring's properties. */
export class RedirectDefinition {
  constructor(
    readonly url: string,
    readonly contextRelative: boolean,
    readonly exposeModelAttributes: boolean,
    readonly status: number | undefined,
  ) {}
}

/** A view from a file that shows a template. Its attributes lie under the model. */
export class TemplateDefinition {
  constructor(
    readonly template: string,
    readonly attributes: Model,
  ) {}
}

/** What a name in a file leads to. A string is another name. */
export type ViewDefinition = string | RedirectDefinition | TemplateDefinition

/** One view's properties, such as `url` and `class`. */
type Bean = Map<string, Message>

const USUAL_PREFIX = /^\/?(?:WEB-INF\/(?:(?:jsps?|views?|pages|templates|ftl|freemarker|velocity|vm)\/)?)?/
const EXTENSION = /\.(?:jspx?|ftl|vm|html?|njk)$/
const PROPERTY = /^(.+)\.(?:\(([\w-]+)\)|(\w+(?:\[.*\])?)(?:\(ref\))?)$/
/** The properties that make a key part of a bean. Other keys with a dot, such as `owner.saved`, are plain names. */
const DEFINING = ['class', 'parent', 'url', 'abstract']
const STATUSES = {
  MULTIPLE_CHOICES: 300,
  MOVED_PERMANENTLY: 301,
  FOUND: 302,
  MOVED_TEMPORARILY: 302,
  SEE_OTHER: 303,
  TEMPORARY_REDIRECT: 307,
  PERMANENT_REDIRECT: 308,
}
const CSV_ATTRIBUTE = /([^\s,=]+)\s*=\s*[[{](.*?)[\]}]\s*(?:,|$)/gs

/**
 * Reads the entries of a `views.properties`: Spring's `name.(class)`, `name.(parent)` and `name.url`, or `name=target`.
 * The views in `ownViews` are left out, since the application gives them in code.
 */
export function viewDefinitions(
  entries: ReadonlyMap<string, Message>,
  prefix: string | undefined,
  ownViews: readonly string[],
): Map<string, ViewDefinition> {
  const parsed = [...entries.values()].map((entry) => {
    const [, name = '', special, property = special ?? ''] = PROPERTY.exec(entry.code) ?? []
    return { name, property, entry: { ...entry, text: entry.text.trim() } }
  })
  const beans = new Map<string, Bean>()
  for (const { name, property } of parsed) if (DEFINING.includes(property)) beans.set(name, new Map())

  const definitions = new Map<string, ViewDefinition>()
  for (const { name, property, entry } of parsed) {
    if (beans.has(name)) beans.get(name)!.set(property, entry)
    else if (entry.text !== '') definitions.set(entry.code, entry.text)
    else if (!ownViews.includes(entry.code)) {
      throw new ConfigurationError(`${entry.place}: ${quote(entry.code)} needs a view's name or a redirect.`)
    }
  }
  const parents = new Set([...beans.values()].map((bean) => bean.get('parent')?.text))
  for (const [name, own] of beans) {
    if (isOn(own, 'abstract', false) || ownViews.includes(name)) continue
    const bean = withInherited(name, beans, [])
    if (bean.has('url') || !parents.has(name)) definitions.set(name, definitionOf(name, bean, prefix))
  }
  return definitions
}

function withInherited(name: string, beans: ReadonlyMap<string, Bean>, children: readonly string[]): Bean {
  const bean = beans.get(name)!
  const parent = bean.get('parent')
  if (!parent) return bean
  if (!beans.has(parent.text) || children.includes(parent.text)) {
    const fault = beans.has(parent.text) ? 'leads in a circle' : 'is not defined'
    throw new ConfigurationError(`${parent.place}: the parent ${quote(parent.text)} of ${quote(name)} ${fault}.`)
  }
  return new Map([...withInherited(parent.text, beans, [...children, name]), ...bean])
}

function definitionOf(name: string, bean: Bean, prefix: string | undefined): ViewDefinition {
  const textOf = (property: string): string | undefined => bean.get(property)?.text
  const url = textOf('url')
  const type = textOf('class') ?? ''
  if (url === undefined || /(?:Excel|Pdf|Xls|Xslt|Jasper|Feed)\w*$/.test(type)) {
    throw new ConfigurationError(
      `${(bean.get('class') ?? [...bean.values()][0]!).place}: the view ${quote(name)} is neither a template nor a ` +
        `redirect. Write it as a View, and pass it to fromFile() as { views: { ${quote(name)}: view } }.`,
    )
  }
  if (type.endsWith('RedirectView')) {
    const exposesModel = isOn(bean, 'exposeModelAttributes', true)
    return new RedirectDefinition(url, isOn(bean, 'contextRelative', false), exposesModel, statusOf(bean))
  }
  if (/^(?:redirect|forward):/.test(url)) return url
  // Spring's InternalResourceView forwards to its URL, which may be that of another controller.
  if (/\.(?:do|form|action|htm)(?:\?|$)/.test(url) && !url.includes('WEB-INF/')) return `forward:${url}`
  const template =
    prefix !== undefined && url.startsWith(prefix) ? url.slice(prefix.length) : url.replace(USUAL_PREFIX, '')
  return new TemplateDefinition(template.replace(/^\//, '').replace(EXTENSION, ''), attributesOf(bean))
}

/** A redirect's `statusCode`, by its name in Spring's `HttpStatus` or by its number. */
function statusOf(bean: Bean): number | undefined {
  const entry = bean.get('statusCode')
  if (!entry) return undefined
  const found = Object.entries(STATUSES).find(([name, status]) => [name, String(status)].includes(entry.text))
  if (found) return found[1]
  const advice = suggestion(entry.text, Object.keys(STATUSES))
  throw new ConfigurationError(`${entry.place}: ${quote(entry.text)} is not the status of a redirect. ${advice}`)
}

/** A boolean property, in the words that Spring accepts. */
function isOn(bean: Bean, property: string, byDefault: boolean): boolean {
  const entry = bean.get(property)
  if (!entry) return byDefault
  if (/^(?:true|on|yes|1)$/i.test(entry.text)) return true
  if (/^(?:false|off|no|0)$/i.test(entry.text)) return false
  throw new ConfigurationError(`${entry.place}: ${quote(entry.code)} must be true or false, not ${quote(entry.text)}.`)
}

/** Spring's three ways to give a view fixed values: `attributesCSV=a=[1],b=[2]`, `attributes=a=1` and `attributesMap[a]=1`. */
function attributesOf(bean: Bean): Model {
  return Object.fromEntries(
    [...bean].flatMap(([property, { text }]): [string, string][] => {
      if (property === 'attributes') return [...parseProperties(text)]
      if (property === 'attributesCSV')
        return [...text.matchAll(CSV_ATTRIBUTE)].map(([, name, value]) => [name!, value!])
      const name = /^attributes(?:Map)?\[(.*)\]$/.exec(property)?.[1]
      return name === undefined ? [] : [[name, text]]
    }),
  )
}
