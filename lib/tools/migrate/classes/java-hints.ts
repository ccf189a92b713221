import { datePattern } from '../../../text/dates/date-pattern.js'
import type { JavaClass, Method } from '../java/java-class.js'
import type { JavaSources } from '../java/java-sources.js'

/** The command of a form controller that names none: the class that its hooks cast it to, or that it makes. */
export function commandClassIn(controller: JavaClass, java: JavaSources): string | undefined {
  for (const owner of java.lineage(controller)) {
    const names = [
      ...owner.methods.flatMap(castsIn),
      ...owner.methods.filter(({ name }) => /^(?:formBackingObject|getCommand)$/.test(name)).flatMap(returnedIn),
    ]
    const found = names.map((name) => java.resolve(name.replaceAll(' ', ''), owner)).find(Boolean)
    if (found) return found.qualifiedName
  }
  return undefined
}

/** The pattern in which `initBinder` reads dates, if it has just one and that is valid here. */
export function datePatternIn(controller: JavaClass, java: JavaSources): string | undefined {
  for (const owner of java.lineage(controller)) {
    const texts = owner.methods
      .filter(({ name }) => name === 'initBinder')
      .map(({ statements }) => statements.flat().join('\0'))
    const written = texts.flatMap((text) => [...text.matchAll(/SimpleDateFormat\0\(\0(.*?)\0[,)]/g)])
    const [pattern, other] = new Set(written.map(([, argument]) => java.constant(argument!.split('\0'), owner)))
    if (written.length > 0)
      return typeof pattern === 'string' && other === undefined && isValid(pattern) ? pattern : undefined
  }
  return undefined
}

/** The names of views that a method returns as literals. */
export function viewNamesIn({ statements }: Method): string[] {
  const found = statements
    .flat()
    .join(' ')
    .matchAll(/(?:new ModelAndView \(|return) "([^"\\]+)" [,);]/g)
  return [...new Set([...found].map(([, name]) => name!))]
}

function castsIn({ parameters, statements }: Method): string[] {
  const command = parameters.find(({ type }) => type === 'Object')?.name
  const casts = statements
    .flat()
    .join(' ')
    .matchAll(/\( ((?:\w+ \. )*[A-Z]\w*) \) (\w+)/g)
  return [...casts].filter(([, , name]) => name === command).map(([, type]) => type!)
}

function returnedIn({ statements, returns }: Method): string[] {
  const body = statements.flat().join(' ')
  const made = [...body.matchAll(/return new ((?:\w+ \. )*\w+) \(/g)].map(([, type]) => type!)
  const variables = [...body.matchAll(/return (\w+) ;/g)].flatMap(
    ([, name]) => new RegExp(`\\b([A-Z]\\w*) ${name} [=;]`).exec(body)?.[1] ?? [],
  )
  return [returns, ...made, ...variables]
}

function isValid(pattern: string): boolean {
  try {
    datePattern(pattern)
    return true
  } catch {
    return false
  }
}
