import { METHODS } from 'node:http'
import { patternFlaw } from '../text/ant/ant-syntax.js'
import { quote, suggestion } from '../text/wording.js'
import type { ResolverOwner, Route } from './method-name-resolver.js'

/** One line of a URL map. */
export interface UrlEntry {
  readonly key: string
  readonly value: string
  readonly place: string
  /** As it was written in a properties file, before the format's escapes were read. */
  readonly raw?: string
}

/** `GET show, PUT POST save` gives two routes. So does `GET show, PUT, POST save`. */
export function routesOf({ key, value, place }: UrlEntry): Route[] {
  const routes: Route[] = []
  let methods: string[] = []
  for (const part of value.split(',')) {
    const words = part.split(/[\s|]+/).filter(Boolean)
    while (METHODS.includes(words[0]!)) methods.push(words.shift()!)
    if (words.length === 0) continue
    routes.push({ action: words.join(' '), pattern: key, methods: methods.length > 0 ? methods : undefined, place })
    methods = []
  }
  return methods.length > 0 ? [...routes, { action: '', pattern: key, methods, place }] : routes
}

/** What is wrong with a line, and the remedy. `first` is the earliest line with the same key, which may be this one. */
export function faultOf(entry: UrlEntry, first: UrlEntry, owner: ResolverOwner): string | undefined {
  return keyFault(entry) ?? repeatFault(entry, first) ?? valueFault(entry, owner)
}

function keyFault({ key, value, raw }: UrlEntry): string | undefined {
  const written = raw?.startsWith('<') ? undefined : raw?.trimStart()
  // A key with a `{name:regex}`, as its author sees it. The format may have cut it short or dropped its backslashes.
  const whole = written && /^(\S*\{[^\s{}]*:\S*\}[^\s=:]*)[\s=:]/.exec(written)?.[1]
  if (whole && (/(?<!\\):/.test(whole) || /(?<!\\)(?:\\\\)*\\[^\\:=u #!]/.test(whole))) {
    const escaped = whole.replace(/\\?:|\\\\?/g, (part) => (part.endsWith(':') ? '\\:' : '\\\\'))
    const cause = /(?<!\\):/.test(whole) ? 'ends a key at the first colon' : 'drops a single backslash'
    return `the properties format ${cause}, so this key reads as ${quote(key)}. Write it as ${escaped}`
  }
  const [, method, path] = /^([A-Z]+)\s+(\/[^\s=]*)/.exec(`${key} ${value}`) ?? []
  if (METHODS.includes(method!)) return `an HTTP method belongs in the value. Write it like ${path}=${method} show`
  // The format ends a key at a colon or a space, and the rest of the line is then the value.
  const meant = written && value.includes('=') ? /^\/[^=]*(?==)/.exec(written)?.[0].trimEnd() : undefined
  if (meant && !meant.includes('/:') && /(?<!\\)[: ]/.test(meant)) {
    const escaped = meant.replace(/(?<!\\)[: ]/g, '\\$&')
    return `the properties format ends a key at a colon or a space, so this key reads as ${quote(key)}. Write it as ${escaped}`
  }
  const pattern = meant?.includes('/:') ? meant : key
  const flaw = patternFlaw(pattern)
  return flaw && `the pattern ${quote(pattern)} can never match: ${flaw}`
}

function repeatFault(entry: UrlEntry, first: UrlEntry): string | undefined {
  const meaning = (one: UrlEntry): string =>
    JSON.stringify(routesOf(one).map(({ action, methods }) => [action, methods]))
  if (first === entry || meaning(first) === meaning(entry)) return undefined
  return (
    `${quote(entry.key)} maps to ${quote(entry.value.trim())}, but ${first.place} maps it to ${quote(first.value.trim())}. ` +
    'Keep one line; it can list several actions, as in "GET show, POST save".'
  )
}

function valueFault(entry: UrlEntry, owner: ResolverOwner): string | undefined {
  const key = quote(entry.key)
  const routes = routesOf(entry)
  if (routes.length === 0 || routes.at(-1)!.action === '')
    return `${key} maps to no action. Write its name after the "=".`
  const taken = new Set<string>()
  for (const { action, methods } of routes) {
    if (!owner.actions.has(action)) {
      return `${key} maps to ${quote(action)}, which is not an action of ${owner.name}.\n${adviceFor(action, owner)}`
    }
    const declared = owner.actions.get(action)
    if (methods && declared && !methods.some((method) => declared.includes(method))) {
      return `${key} sends ${methods.join(', ')} to ${quote(action)}, which takes only ${declared.join(', ')}. Change one of them.`
    }
    for (const method of methods ?? ['every method']) {
      if (taken.has(method)) return `${key} has two actions for ${method}. Write it like "GET show, POST save".`
      taken.add(method)
    }
  }
  return undefined
}

function adviceFor(action: string, { actions }: ResolverOwner): string {
  if (/\s[#!]/.test(action)) return 'A comment needs a line of its own.'
  if (action.includes(' ')) return 'Write HTTP methods in capitals, and a comma between actions: "GET show, POST save".'
  return `${suggestion(action, actions.keys())} Declare an action with @action().`
}
