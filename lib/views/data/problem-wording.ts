import type { DispatcherRequest } from '../../http/request/request.js'
import { ENGLISH } from '../../messages/languages/en.js'

/** What is needed of a problem to word it. */
interface Subject {
  readonly title: string
  readonly status: number
  readonly detail: string
  readonly code: string
  readonly errors?: readonly unknown[]
  readonly omittedErrors?: number
  readonly nearMisses?: readonly string[]
}

const SENTENCES: Readonly<Record<string, string>> = ENGLISH
const CODES = new Map(
  Object.entries(SENTENCES).flatMap(([code, text]) => (code.startsWith('problem.') ? [[text, code]] : [])),
)

/** The problems whose detail is ours and for programmers, such as one that names a limit. */
export const technicalProblems: WeakSet<object> = new WeakSet()

/** A problem's detail in the request's language. An application's own text stays, and for a program a technical one. */
export function detailOf(problem: Subject, request: DispatcherRequest, isPage: boolean): string {
  const { detail, code, errors, omittedErrors = 0, nearMisses } = problem
  if (errors) return translation(request, 'problem.invalidInput', errors.length + omittedErrors) ?? detail
  if (isPage && detail === problem.title) return headingOf(problem, request)
  const isReplaced = isPage && (technicalProblems.has(problem) || nearMisses)
  const own = CODES.get(detail) ?? (isReplaced ? known(`problem.${code}`, 'problem.badRequest') : undefined)
  return (own && translation(request, own)) ?? detail
}

/** A problem's title for a page, in the request's language. */
export function headingOf({ status, title }: Subject, request: DispatcherRequest): string {
  return translation(request, known(`httpStatus.${status}`, 'httpStatus')) ?? title
}

function known(code: string, otherwise: string): string {
  return Object.hasOwn(SENTENCES, code) ? code : otherwise
}

/** The message for one of our codes, unless that is the built-in English one, which says no more than the error does. */
function translation(request: DispatcherRequest, code: string, ...args: unknown[]): string | undefined {
  const { messages } = request.config
  return messages.textOf(code, request.locale) === SENTENCES[code] ? undefined : messages.resolve(code, args, request)
}
