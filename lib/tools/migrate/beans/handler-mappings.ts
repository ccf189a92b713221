import { patternFlaw } from '../../../text/ant/ant-syntax.js'
import { baseOf } from '../classes/spring-bases.js'
import { decapitalized } from '../project/typescript-file.js'
import { code } from '../report.js'
import type { Element } from '../source/xml-file.js'
import { annotatedMappings } from './annotated-controllers.js'
import type { Bean, BeanContext } from './bean-context.js'
import type { BeanValue } from './bean-files.js'
import { matches, servedPatterns, type Mapped, type Servlet } from './servlets.js'

/** A controller's bean with the URLs that one handler mapping gives it. */
export interface Route {
  readonly servlet: Servlet
  readonly bean: Bean
  readonly interceptors: readonly Bean[]
  /** Whole paths, each with the pattern that Spring knew it by. */
  readonly patterns: Map<string, string>
}

/** A call of `map` in dispatcher.ts. */
export type Mapping = readonly [patterns: readonly string[], controller: string]

const TRANSLATED =
  /^(?:SimpleUrl|BeanNameUrl|ControllerClassName|ControllerBeanName|DefaultAnnotation|RequestMapping)HandlerMapping$/

/** The routes of all the servlets. Where two claim one URL, the first has it, as the servlet container and Spring decide. */
export function readRoutes(servlets: readonly Servlet[]): Route[] {
  const routes: Route[] = []
  const owners = new Map<string, Bean>()
  const hasPrefix = ({ urlPatterns }: Servlet): number => Number(urlPatterns.some((one) => /.\/\*$/.test(one)))
  for (const servlet of servlets.toSorted((a, b) => hasPrefix(b) - hasPrefix(a))) {
    const { project } = servlet.context
    for (const { mapped, interceptors, isFullPath } of mappingsOf(servlet)) {
      const own = new Map<Bean, Route>()
      const earlier = [...owners].filter(([one]) => one.includes('*'))
      for (const [written, bean, place] of mapped) {
        const pattern = written === '*' || written === '/*' ? '/**' : written.replace(/^(?!\/)/, '/')
        const served = servedPatterns(servlet, pattern, isFullPath)
        const free = served.filter((one) => !patternFlaw(one) && (owners.get(one) ?? bean) === bean)
        if (free.length === 0)
          project.gap(
            'wiring',
            place,
            `${code(written)} is not mapped to ${bean.label}, since ${obstacle(served, owners)}. Map it by hand if it is needed.`,
          )
        for (const one of free.filter((path) => !owners.has(path))) {
          if (!own.has(bean)) own.set(bean, { servlet, bean, interceptors, patterns: new Map() })
          own.get(bean)!.patterns.set(one, pattern)
          owners.set(one, bean)
          const [wider, other] = earlier.find(([wide, owner]) => owner !== bean && matches(wide, one)) ?? []
          if (other) {
            const text = `${code(one)} reaches ${bean.label}, since the closest pattern wins. Spring may have asked the mapping of ${code(wider!)} first, and chosen ${other.label}.`
            project.report.add('review', place, text)
          }
        }
      }
      routes.push(...own.values())
    }
  }
  return routes
}

function obstacle([first]: readonly string[], owners: ReadonlyMap<string, Bean>): string {
  if (first === undefined) return 'web.xml sends no such URL to its servlet'
  return owners.has(first)
    ? `${owners.get(first)!.label} has that URL`
    : `the pattern can never match: ${patternFlaw(first)?.replace(/\.$/, '')}`
}

function mappingsOf(servlet: Servlet): { mapped: Mapped[]; interceptors: Bean[]; isFullPath: boolean }[] {
  const { context } = servlet
  const beans = context.ofKind(TRANSLATED)
  const annotated = annotatedMappings(servlet)
  const declared = beans.map((bean) => {
    const mapped = mappedBy(bean, context) ?? [...annotated]
    for (const [name, pattern] of Object.entries({ rootHandler: '/', defaultHandler: '/**' })) {
      for (const handler of bean.beans(name)) mapped.push([pattern, handler, bean])
    }
    const mapping = {
      mapped,
      interceptors: bean.beans('interceptors'),
      isFullPath: bean.flag('alwaysUseFullPath') ?? false,
    }
    bean.finish('urlDecode', 'lazyInitHandlers', 'detectHandlersInAncestorContexts')
    return mapping
  })
  const has = (kind: RegExp): boolean => beans.some((bean) => kind.test(bean.kind))
  const usesNamespace = context.elements.some(([name]) => name.startsWith('mvc:'))
  const implied = [
    ...(has(/Annotation|RequestMapping/) ? [] : annotated),
    ...(beans.length === 0 || (usesNamespace && !has(/^BeanNameUrl/)) ? byBeanName(context) : []),
    ...['mvc:view-controller', 'mvc:redirect-view-controller']
      .flatMap((name) => context.take(name, 'path', 'view-name', 'redirect-url'))
      .map((element) => viewController(element, context)),
  ]
  context.take('mvc:annotation-driven')
  if (beans.length > 0 && !usesNamespace && !has(/^BeanNameUrl/)) {
    // Spring drops its default mapping as soon as another is declared.
    const isMapped = (bean: Bean): boolean => declared.some(({ mapped }) => mapped.some(([, other]) => other === bean))
    for (const [name, bean] of byBeanName(context).filter(([, one]) => !isMapped(one))) {
      context.project.gap(
        'wiring',
        bean,
        `${code(name)} was not served, since no BeanNameUrlHandlerMapping is declared. Map it by hand if it is needed.`,
      )
    }
  }
  return [...declared, { mapped: implied, interceptors: [], isFullPath: false }]
}

/** The URLs of a handler mapping, or nothing if it reads annotations. */
function mappedBy(mapping: Bean, context: BeanContext): Mapped[] | undefined {
  const controllers = (): Bean[] =>
    context.beans.filter((bean) => baseOf(bean.className, context.project.java) !== undefined)
  switch (mapping.kind) {
    case 'SimpleUrlHandlerMapping':
      return [...new Map([...mapping.entries('mappings'), ...mapping.entries('urlMap')])].map(([pattern, value]) => [
        pattern,
        context.beanOf(value),
        value,
      ])
    case 'BeanNameUrlHandlerMapping':
      return byBeanName(context)
    case 'ControllerClassNameHandlerMapping':
      return controllers()
        .filter(({ className }) => !className.startsWith('org.springframework.web.'))
        .flatMap((bean) => byClassName(mapping, bean))
    case 'ControllerBeanNameHandlerMapping': {
      const [prefix = '', suffix = ''] = [mapping.text('urlPrefix'), mapping.text('urlSuffix')]
      return controllers().flatMap((bean) =>
        context.namesOf(bean).map((name): Mapped => [`${prefix}/${name}${suffix}`.replace(/\/+/g, '/'), bean, bean]),
      )
    }
    default:
      return undefined
  }
}

function byBeanName(context: BeanContext): Mapped[] {
  return context.beans.flatMap((bean) =>
    context.namesOf(bean).flatMap((name): Mapped[] => (name.startsWith('/') ? [[name, bean, bean]] : [])),
  )
}

function byClassName(mapping: Bean, bean: Bean): Mapped[] {
  const [prefix = '', basePackage] = [mapping.text('pathPrefix'), mapping.text('basePackage')]
  const packageName = bean.className.replace(/\.?[^.]*$/, '')
  const folders =
    basePackage && packageName.startsWith(basePackage) ? packageName.slice(basePackage.length).replaceAll('.', '/') : ''
  const name = `${folders}/${decapitalized(bean.simpleName.replace(/Controller$/, ''))}`
  const path = `/${prefix}/${mapping.flag('caseSensitive') ? name : name.toLowerCase()}`.replace(/\/+/g, '/')
  const hasActions = baseOf(bean.className, bean.context.project.java)?.spring === 'MultiActionController'
  return (hasActions ? [`${path}/*`] : [`${path}*`]).map((pattern) => [pattern, bean, bean])
}

function viewController(element: Element, context: BeanContext): Mapped {
  const { path = '', 'view-name': view, 'redirect-url': url } = element.attributes
  const text = url === undefined ? (view ?? path.replace(/^\/|\.\w*$/g, '')) : `redirect:${url}`
  const properties = new Map<string, BeanValue>([
    ['viewName', { kind: 'text', text, file: element.file, line: element.line }],
  ])
  const className = 'org.springframework.web.servlet.mvc.ParameterizableViewController'
  return [path, context.make({ file: element.file, line: element.line, names: [], className, properties }), element]
}
