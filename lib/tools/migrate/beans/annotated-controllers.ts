import type { Annotations, JavaClass, Method, Tokens } from '../java/java-class.js'
import type { JavaSources } from '../java/java-sources.js'
import type { Mapped, Servlet } from './servlets.js'

/** A method with `@RequestMapping`, or one of its short forms. */
export interface AnnotatedAction {
  readonly method: Method
  readonly patterns: readonly string[]
  /** None if it takes any. */
  readonly httpMethods: readonly string[]
}

const MAPPING = /^(Request|Get|Post|Put|Patch|Delete)Mapping$/

/** Whether a class is a controller by annotation. */
export function isAnnotated({ annotations, methods }: JavaClass): boolean {
  return (
    annotations.has('Controller') ||
    annotations.has('RestController') ||
    methods.some((method) => mappingIn(method.annotations))
  )
}

/** The mapped methods of a class and its ancestors. */
export function annotatedActions(type: JavaClass, java: JavaSources): AnnotatedAction[] {
  const lineage = java.lineage(type)
  const pathsOf = (annotations: Annotations, owner: JavaClass): readonly string[] => {
    const elements = mappingIn(annotations)?.[1]
    const tokens = elements?.get('value') ?? elements?.get('path')
    return tokens ? [java.constant(tokens, owner) ?? []].flat() : ['']
  }
  const holder = lineage.find(({ annotations }) => mappingIn(annotations)) ?? type
  return lineage.flatMap((owner) =>
    owner.methods.flatMap((method) => {
      const [name, elements] = mappingIn(method.annotations) ?? []
      if (!name) return []
      const patterns = pathsOf(holder.annotations, holder).flatMap((base) =>
        pathsOf(method.annotations, owner).map((path) =>
          (path === '' ? `/${base}` : `/${base.replace(/\/\*$/, '')}/${path}`).replace(/\/+/g, '/'),
        ),
      )
      const named = elements?.get('method')?.filter((token) => /^[A-Z]+$/.test(token)) ?? []
      return {
        method,
        patterns,
        httpMethods: name === 'RequestMapping' ? named : [MAPPING.exec(name)![1]!.toUpperCase()],
      }
    }),
  )
}

/** Under a servlet mapping such as `*.do`, Spring also matches a pattern with that extension. */
export function withSuffixes(pattern: string, { urlPatterns }: Servlet): string[] {
  const extensions = urlPatterns.filter((one) => one.startsWith('*.')).map((one) => one.slice(1))
  if (/\.\w+$|[/*}]$/.test(pattern)) return [pattern]
  return [
    ...(extensions.length < urlPatterns.length ? [pattern] : []),
    ...extensions.map((extension) => pattern + extension),
  ]
}

/** The URLs of the annotated controllers that a servlet's context declares or scans for. */
export function annotatedMappings(servlet: Servlet): Mapped[] {
  const { context } = servlet
  const { java, app } = context.project
  const scanned = context.elements.flatMap(([name, { attributes }]) =>
    name === 'context:component-scan' ? (attributes['base-package'] ?? '').split(/[,;\s]+/) : [],
  )
  const scansAll = !app.descriptor || (context.beans.length === 0 && scanned.length === 0)
  return java.controllersByAnnotation().flatMap((type) => {
    const declared = context.beans.find(({ className }) => className === type.qualifiedName)
    const isScanned = scansAll || scanned.some((base) => type.qualifiedName.startsWith(base.replace(/\*.*/, '')))
    if (!isAnnotated(type) || type.isAbstract || !(declared || isScanned)) return []
    const bean =
      declared ??
      context.make({
        file: type.file,
        line: type.line,
        names: [],
        className: type.qualifiedName,
        properties: new Map(),
      })
    return annotatedActions(type, java).flatMap(({ method, patterns }) =>
      patterns.flatMap((pattern) => withSuffixes(pattern, servlet)).map((pattern): Mapped => [pattern, bean, method]),
    )
  })
}

function mappingIn(annotations: Annotations): [name: string, elements: ReadonlyMap<string, Tokens>] | undefined {
  return [...annotations].find(([name]) => MAPPING.test(name))
}
