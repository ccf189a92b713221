import { STATUS_CODES } from 'node:http'
import type { JsonSchema } from '../../commands/json-schema.js'
import { essenceOf } from '../../http/accept.js'
import type { RouteEntry } from '../routing/route-table.js'
import type { DispatcherConfig } from '../config.js'
import { keepsForms, type Input } from './input.js'

const PROBLEMS: Record<number, string> = {
  400: 'The request is malformed, or past a limit.',
  403: 'The request lacks a session that it needs, or a browser sent it from another origin.',
  406: 'None of the formats that were asked for is served.',
  413: 'The body is past a limit.',
  415: 'The type or the charset of the body cannot be read.',
  422: 'Values are missing or not valid. A browser may get the form again.',
  503: 'The store of sessions and forms does not answer.',
}

const text = { type: 'string' }

/** The schema of `Problem` in lib/views/problem.ts. */
export const PROBLEM_SCHEMA: JsonSchema = {
  type: 'object',
  description: 'A problem document of RFC 9457.',
  required: ['type', 'title', 'status', 'detail', 'code'],
  properties: {
    type: text,
    title: text,
    status: { type: 'integer' },
    detail: text,
    code: { ...text, examples: ['limitExceeded'] },
    errors: {
      type: 'array',
      xml: { wrapped: true },
      items: {
        type: 'object',
        xml: { name: 'i' },
        required: ['code', 'message'],
        properties: { field: text, code: text, message: text },
      },
    },
    omittedErrors: { type: 'integer' },
  },
  xml: { name: 'problem', namespace: 'urn:ietf:rfc:7807' },
}

/** The shared responses for these statuses, by name. */
export function problemResponses(statuses: Iterable<number>): Record<string, object> {
  const schema = { $ref: '#/components/schemas/Problem' }
  const content = { 'application/problem+json': { schema }, 'application/problem+xml': { schema }, 'text/html': {} }
  const sorted = [...statuses].sort((a, b) => a - b)
  return Object.fromEntries(sorted.map((status) => [responseName(status), { description: PROBLEMS[status], content }]))
}

/** Whether an action can be called only within a session. */
export function needsSession({ action, mapping }: RouteEntry): boolean {
  return action.needsSession === true || mapping.mapped.definition.options.requireSession === true
}

/** The statuses of the problems that the dispatcher itself may answer with. */
export function problemsOf(config: DispatcherConfig, entry: RouteEntry, method: string, input: Input): number[] {
  const { controller, definition } = entry.mapping.mapped
  const hasBody = Object.keys(input.content).length > 0
  const applies = {
    400: true,
    403: needsSession(entry) || !['GET', 'HEAD', 'OPTIONS'].includes(method),
    406: entry.action.produces !== undefined || config.views.negotiates,
    413: hasBody,
    415: hasBody,
    422: input.isBound,
    503: needsSession(entry) || keepsForms(controller) || definition.options.synchronizeOnSession,
  }
  return Object.entries(applies).flatMap(([status, isPossible]) => (isPossible ? Number(status) : []))
}

/** The answers of the actions behind one operation. What they return is not declared, so it has no schema. */
export function responsesOf(
  config: DispatcherConfig,
  entries: readonly RouteEntry[],
  method: string,
  problems: readonly number[],
): object {
  const types = new Set(entries.flatMap(({ action }) => action.produces ?? offeredBy(config)))
  const isConditional = method === 'GET' && entries.some(({ action }) => action.lastModified)
  return {
    200: {
      description: "The action's model, in one of its views.",
      content: Object.fromEntries([...types].map((type) => [type, {}])),
    },
    ...(isConditional && { 304: { description: 'Not changed since If-Modified-Since.' } }),
    ...Object.fromEntries(
      problems.map((status) => [status, { $ref: `#/components/responses/${responseName(status)}` }]),
    ),
    '3XX': { description: 'A redirect.', headers: { Location: { schema: { ...text, format: 'uri-reference' } } } },
    default: { description: 'Whatever else the action, an interceptor or an error handler answers.' },
  }
}

function offeredBy(config: DispatcherConfig): string[] {
  const { resolvers, negotiator, negotiates, templates } = config.views
  if (resolvers.length === 0) return ['application/json']
  const hasOwn = [...resolvers, ...negotiator.resolvers].some(
    (one) => one !== negotiator && !templates.includes(one as never),
  )
  return [
    ...(templates.length > 0 ? ['text/html'] : []),
    ...(negotiates ? negotiator.defaultViews.map(({ contentType }) => essenceOf(contentType)) : []),
    ...(hasOwn ? ['*/*'] : []),
  ]
}

/** Node's own name for 413 and 422 differs between versions. */
function responseName(status: number): string {
  return { 413: 'ContentTooLarge', 422: 'UnprocessableContent' }[status] ?? STATUS_CODES[status]!.replaceAll(' ', '')
}
