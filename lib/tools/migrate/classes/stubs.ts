import type { JavaClass, Member, Method } from '../java/java-class.js'
import type { Project } from '../project/project.js'
import {
  bracketed,
  commented,
  decapitalized,
  indented,
  string,
  type Export,
  type TypeScriptFile,
} from '../project/typescript-file.js'
import { code, placeText, type Place } from '../report.js'

/** The error that a method throws until a person has ported it. */
export const NOT_PORTED: Export = { name: 'NotPortedError', module: 'support/not-ported.ts' }

/** A method or function whose Java is not translated. */
export interface Stub {
  /** Such as `override async onSubmit`. */
  readonly head: string
  readonly parameters: readonly string[]
  readonly returns: string
  /** Such as `PetForm.onSubmit`. */
  readonly title: string
  /** What it stands for. Without any Java, `place` says what asks for it. */
  readonly java: readonly Member[]
  readonly place: Place
  readonly advice?: string | undefined
  readonly firstStatement?: string | undefined
}

/** Writes a stub: the Java as a comment, and the error that responds with 501. */
export function writeStub(stub: Stub, file: TypeScriptFile, project: Project): string {
  const { head, parameters, returns, title, java, place, advice, firstStatement } = stub
  const task = `${java.length > 0 ? 'Port' : 'Write'} ${code(title)} in ${code(file.path)}.${advice ? ` ${advice}` : ''}`
  for (const one of java.length > 0 ? java : [place]) project.report.add('method', one, task)
  const body = [
    ...(firstStatement ? [firstStatement] : []),
    commented(`MIGRATE: ${advice ?? (java.length > 0 ? 'Port this Java.' : 'There is no Java source for this.')}`),
    ...java.map(({ source }) => commented(source)),
    `throw new ${file.use(NOT_PORTED)}${bracketed('(', [string(title), string(placeText(place))], ')', 28)}`,
  ]
  const list = bracketed('(', parameters, ')', head.length + returns.length + 6)
  return `${head}${list}: ${returns} {\n${indented(body.join('\n'))}\n}`
}

/** Writes Java that has no place in the class as a comment, and lists it. */
export function writeLeftOver(member: Member, what: string, file: TypeScriptFile, project: Project): string {
  project.report.add('method', member, `Port ${what}, which is a comment in ${code(file.path)}.`)
  return commented(`MIGRATE: ${placeText(member)}\n${member.source}`)
}

/** The property that a method reads or sets, by the conventions of Java beans. */
export function propertyOf({ name, parameters, returns }: Method): { name: string; isSetter: boolean } | undefined {
  const [, verb, rest] = /^(get|is|set)([^a-z].*|[a-z][A-Z].*)$/.exec(name) ?? []
  const fits = verb === 'set' ? parameters.length === 1 : parameters.length === 0 && returns !== 'void'
  return rest && fits ? { name: decapitalized(rest), isSetter: verb === 'set' } : undefined
}

/** Whether a method only reads or sets a field, so that a property replaces it. */
export function isPlainAccessor(method: Method): boolean {
  const body = method.statements.map((tokens) => tokens.join(' ')).join(' ')
  return (
    propertyOf(method) !== undefined &&
    /^(?:return (?:this \. )?[\w$]+|(?:this \. )?[\w$]+ = [\w$]+) ;$/.test(body) &&
    !/^return (?:true|false|null|\d)/.test(body)
  )
}

/** The first line of a class's file. */
export function origin(type: JavaClass | undefined, fallback: Place): string {
  return `/** From ${placeText(type ?? fallback).replaceAll('*/', '* /')}. */`
}

/** Imports the types of ours that some code names, and gives the code. */
export function withTypes(text: string, file: TypeScriptFile): string {
  for (const [name] of text.matchAll(
    /\b(?:Action(?:Request|Response|Result)|BindingResult|(?:Draft|Error)?Call|CommandType|DataBinder|Draft|Upload)\b/g,
  ))
    file.useType(name)
  return text
}
