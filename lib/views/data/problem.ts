import { STATUS_CODES } from 'node:http'
import { BindingError, type BindingResult } from '../../binding/binding-result.js'
import type { StatusError } from '../../errors.js'
import type { ActionResponse } from '../../http/request/action-request.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { ENGLISH } from '../../messages/languages/en.js'
import { element, escapeHtml } from '../html.js'
import { detailOf, headingOf, technicalProblems } from './problem-wording.js'
import { xmlDocument } from './xml-text.js'

/** An RFC 9457 problem. `code` and what follows it are our extensions. */
export interface Problem {
  type: 'about:blank'
  title: string
  status: number
  detail: string
  code: string
  /** An error on the whole command has no `field`. */
  errors?: { field?: string; code: string; message: string }[]
  omittedErrors?: number
  /** On a 404 outside production: addresses that may have been meant. */
  nearMisses?: string[]
}

/** How a problem is written: for a program, or as a plain page for a browser. */
export type ProblemFormat = 'json' | 'xml' | 'html'

const CONTENT_TYPES = {
  json: 'application/problem+json; charset=utf-8',
  xml: 'application/problem+xml; charset=utf-8',
  html: 'text/html; charset=utf-8',
}
const XML_NAMING = { root: 'problem', item: 'i', namespace: 'urn:ietf:rfc:7807' }

/** The problem for one of our errors. The message of a 5xx is for the log, and stays out of it. */
export function problemOf(
  error: Pick<StatusError, 'status' | 'code' | 'message' | 'expose'>,
  results: readonly BindingResult[] = error instanceof BindingError ? [error.result] : [],
  status: number = error.status,
): Problem {
  const detail = error.expose ? error.message : ENGLISH['problem.unavailable']
  const problem: Problem = {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail,
    code: error.code,
  }
  for (const { globalErrors, errorsAsSent, omittedErrors } of results) {
    const errors = (problem.errors ??= [])
    for (const { code, message } of globalErrors) errors.push({ code, message })
    for (const { field, code, message } of errorsAsSent) errors.push({ field, code, message })
    if (omittedErrors > 0) problem.omittedErrors = (problem.omittedErrors ?? 0) + omittedErrors
  }
  if ('isTechnical' in error) technicalProblems.add(problem)
  return problem
}

/** Writes a problem as the whole answer, in the request's language. Only a page cannot do without `request`. */
export function sendProblem(
  response: ActionResponse,
  given: Problem,
  format: ProblemFormat,
  request: DispatcherRequest | undefined,
): void {
  const problem = request ? { ...given, detail: detailOf(given, request, format === 'html') } : given
  response.status = problem.status
  response.set('Content-Type', CONTENT_TYPES[format])
  if (format === 'json') response.body = JSON.stringify(problem)
  else response.body = format === 'xml' ? xmlDocument(problem, XML_NAMING) : pageOf(problem, request!)
}

/** A problem for one of `errorViews`: in the request's language, and with a `heading` beside its English `title`. */
export function problemForView(problem: Problem, request: DispatcherRequest): Problem {
  const worded = { ...problem, detail: detailOf(problem, request, true) }
  return Object.defineProperty(worded, 'heading', { value: headingOf(problem, request) })
}

function pageOf(problem: Problem, request: DispatcherRequest): string {
  const { status, detail, errors = [], nearMisses = [] } = problem
  const { messages } = request.config
  const heading = escapeHtml(`${status} ${headingOf(problem, request)}`)
  // In a language that has no messages, the page is in English.
  const language = messages.resolve('httpStatus.404', [], request) === ENGLISH['httpStatus.404'] ? 'en' : request.locale
  const list = (lines: string[]): string =>
    lines.length === 0 ? '' : element('ul', {}, lines.map((line) => element('li', {}, escapeHtml(line))).join(''))
  return [
    `<!doctype html><html lang="${language}"><meta charset="utf-8">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">',
    element('title', {}, heading),
    '<main style="font: 1rem/1.5 system-ui, sans-serif; max-width: 40rem; margin: 3rem auto; padding: 0 1rem; overflow-wrap: anywhere">',
    element('h1', {}, heading),
    element('p', {}, escapeHtml(detail)),
    list(errors.map(({ message }) => message).filter((message) => message !== detail)),
    nearMisses.length === 0
      ? ''
      : `<p>${escapeHtml(messages.resolve('nearMisses', [], request))}</p>${list(nearMisses)}`,
    '</main></html>',
  ].join('\n')
}
