import { patternFlaw } from '../../../text/ant/ant-syntax.js'
import { examplePaths } from '../../../text/ant/path-examples.js'
import type { Action } from '../classes/controller-class.js'
import { array, kebabCase, object, string } from '../project/typescript-file.js'
import { code, placeText, type Place } from '../report.js'
import { annotatedActions, withSuffixes } from './annotated-controllers.js'
import type { Bean } from './bean-context.js'
import type { Route } from './handler-mappings.js'
import { matches, servedPatterns } from './servlets.js'

/** Reaches no action. The default resolver would reach every one, by its name. */
const NO_ACTION = '() => undefined'

/** The option `methodNameResolver` of a controller, unless it has the default. */
export function methodNameResolverOf(
  route: Route,
  controllerName: string,
  actions: readonly Action[],
): string | undefined {
  const { project } = route.servlet.context
  const type = project.java.find(route.bean.className)
  const annotated = type ? annotatedActions(type, project.java) : []
  if (annotated.length > 0) return fromFile(route, controllerName, annotatedLines(route, annotated, actions), type!)
  const [resolver] = route.bean.beans('methodNameResolver')
  if (!resolver) return undefined
  const names = new Set(actions.map(({ name }) => name))
  const written = RESOLVERS.get(resolver.kind)?.(resolver, route, names, controllerName)
  if (written !== undefined) resolver.finish('urlDecode')
  else
    project.gap(
      'wiring',
      resolver,
      `${resolver.label} is a resolver of its own, so ${code(controllerName)} reaches no action. Write it as a function.`,
    )
  resolver.isTaken = true
  return written ?? NO_ACTION
}

/** The actions that a resolver names, for a controller whose source is missing. */
export function actionsNamedBy(controller: Bean): string[] {
  const names = controller
    .beans('methodNameResolver')
    .flatMap((resolver) => [
      ...['mappings', 'logicalMappings'].flatMap((name) =>
        resolver.entries(name).map(([, value]) => resolver.context.textOf(value) ?? ''),
      ),
      ...['methodParamNames', 'defaultMethodName'].flatMap((name) => resolver.texts(name)),
    ])
  return [...new Set(names)].filter((name) => /^[a-z_]\w*$/i.test(name))
}

type Translate = (resolver: Bean, route: Route, actions: ReadonlySet<string>, controllerName: string) => string

const RESOLVERS = new Map<string, Translate>([
  ['InternalPathMethodNameResolver', byLastSegment],
  ['ParameterMethodNameResolver', byParameter],
  ['PropertiesMethodNameResolver', byMap],
])

function byLastSegment(resolver: Bean): string {
  resolver.text('alwaysUseFullPath')
  const options = object(['prefix', 'suffix'].map((name) => [name, optionalString(resolver.text(name))]))
  return `new ${resolver.context.project.dispatcher.use('InternalPathMethodNameResolver')}(${options === '{}' ? '' : options})`
}

function byParameter(resolver: Bean, _route: Route, actions: ReadonlySet<string>, controllerName: string): string {
  const { context } = resolver
  const exists = (name: string): boolean => {
    if (!actions.has(name))
      context.project.report.add(
        'review',
        resolver,
        `${code(name)} is no action of ${code(controllerName)}, so its resolver does not name it.`,
      )
    return actions.has(name)
  }
  const logical = resolver
    .entries('logicalMappings')
    .map(([key, value]) => [key, context.textOf(value) ?? ''] as const)
    .filter(([, name]) => exists(name))
  const reaches = (name: string): boolean => logical.some(([key]) => key === name) || exists(name)
  const buttons = resolver.texts('methodParamNames').filter(reaches)
  const [fallback] = resolver.texts('defaultMethodName').filter(reaches)
  const options = object([
    ['paramName', optionalString(resolver.text('paramName') || undefined)],
    ['methodParamNames', buttons.length > 0 ? array(buttons.map(string)) : undefined],
    ['logicalMappings', logical.length > 0 ? object(logical.map(([key, name]) => [key, string(name)])) : undefined],
    ['defaultMethodName', optionalString(fallback)],
  ])
  return `new ${context.project.dispatcher.use('ParameterMethodNameResolver')}(${options === '{}' ? '' : options})`
}

/** Several controllers may share one map. Each gets a file with the lines that name its own actions. */
function byMap(resolver: Bean, route: Route, actions: ReadonlySet<string>, controllerName: string): string {
  const { context } = resolver
  const isFullPath = resolver.flag('alwaysUseFullPath')
  const lines = new Map<string, string>()
  for (const [key, value] of resolver.entries('mappings')) {
    const action = context.textOf(value) ?? ''
    const pattern = key.replace(/^(?!\/)/, '/')
    const served = servedPatterns(route.servlet, pattern, isFullPath).filter(
      (one) => !patternFlaw(one) && overlaps(one, route),
    )
    if (actions.has(action)) for (const one of served) lines.set(one, action)
    const isElsewhere = served.length === 0 && (!actions.has(action) || isShared(resolver))
    if (isElsewhere || (served.length > 0 && actions.has(action))) continue
    const fault =
      served.length > 0 ? `${code(controllerName)} has no such action` : `no such URL reaches ${code(controllerName)}`
    context.project.gap(
      'wiring',
      value,
      `${code(`${key}=${action}`)} is left out, since ${fault}. Add it by hand if it is needed.`,
    )
  }
  return fromFile(route, controllerName, lines, resolver)
}

function isShared(resolver: Bean): boolean {
  const users = resolver.context.beans.filter(({ properties }) => {
    const value = properties.get('methodNameResolver')
    return value?.kind === 'ref' && resolver.context.named(value.name) === resolver
  })
  return users.length > 1
}

function annotatedLines(
  route: Route,
  annotated: ReturnType<typeof annotatedActions>,
  actions: readonly Action[],
): Map<string, string> {
  const targets = new Map<string, Map<string, string>>()
  for (const { method, patterns, httpMethods } of annotated) {
    const action = actions.find((one) => one.method === method)
    const served = patterns
      .flatMap((pattern) => withSuffixes(pattern, route.servlet))
      .flatMap((pattern) => servedPatterns(route.servlet, pattern))
    for (const pattern of action ? served.filter((one) => route.patterns.has(one)) : []) {
      const byMethod = targets.get(pattern) ?? new Map<string, string>()
      targets.set(pattern, byMethod)
      for (const httpMethod of httpMethods.length > 0 ? httpMethods : ['']) {
        if (!byMethod.has(httpMethod)) byMethod.set(httpMethod, action!.name)
        else
          route.servlet.context.project.gap(
            'wiring',
            method,
            `${code(pattern)} leads to ${code(byMethod.get(httpMethod)!)}, so no URL reaches ${code(method.name)}. Tell the two apart in one action.`,
          )
      }
    }
  }
  return new Map(
    [...targets].map(([pattern, byMethod]) => [
      pattern,
      [...byMethod].map((target) => target.join(' ').trim()).join(', '),
    ]),
  )
}

function fromFile(
  { servlet }: Route,
  controllerName: string,
  lines: ReadonlyMap<string, string>,
  origin: Place,
): string {
  const { project } = servlet.context
  if (lines.size === 0) return NO_ACTION
  const path = project.freePath(`config/${kebabCase(controllerName)}`, '.properties')
  const written = [...lines].map(([pattern, action]) => `${pattern.replace(/[\\:= #!]/g, '\\$&')}=${action}\n`)
  project.files.set(
    path,
    `# The URLs of ${controllerName} and their actions, from ${placeText(origin)}.\n${written.join('')}`,
  )
  return `${project.dispatcher.use('PropertiesMethodNameResolver')}.fromFile(${string(path)})`
}

function overlaps(pattern: string, { patterns }: Route): boolean {
  const covers = (one: string, other: string): boolean => [...examplePaths(other)].some((path) => matches(one, path))
  return [...patterns.keys()].some((own) => covers(own, pattern) || covers(pattern, own))
}

function optionalString(text: string | undefined): string | undefined {
  return text === undefined ? undefined : string(text)
}
