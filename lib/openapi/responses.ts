import { STATUS_CODES } from 'node:http'
import type { JsonSchema } from '../commands/json-schema.js'
import { essenceOf } from '../http/accept.js'
import type { MappedAction } from '../dispatch/routing/mapped-controller.js'
import type { RouteEntry } from '../dispatch/routing/route-table.js'
import type { DispatcherConfig } from '../dispatch/config.js'
import { isReading } from '../http/caching.js'
import { ETAG } from './conditions.js'
import { keepsForms, type Input } from './input.js'
import { anyOf } from './operation.js'
import type { CommandSchemas } from './schemas.js'
import { mayNeedUser, needsSession } from './security.js'

const PROBLEMS: Record<number, string> = {
  400: 'The request is malformed, or past a limit.',
  401: 'The request needs a user, and has none. A browser may be sent to the login.',
  403: 'The request is not allowed, lacks a session that it needs, or was sent by a browser from another origin.',
  404: 'There is no such record.',
  406: 'None of the formats that were asked for is served.',
  409: 'The first request with this Idempotency-Key was interrupted, and may have gone through.',
  412: 'The record has changed since it was read.',
  413: 'The body is past a limit.',
  415: 'The type or the charset of the body cannot be read.',
  422: 'Values are missing or not valid. A browser may get the form again.',
  428: 'This write needs If-Match.',
  503: 'The store of sessions and forms does not answer.',
}

const text = { type: 'string' }
const LOCATION = { Location: { schema: { ...text, format: 'uri-reference' } } }
const LINK = { Link: { description: 'The pages first, prev, next and last, as in RFC 8288.', schema: text } }
const NO_CONTENT = { description: 'Done. There is no content.' }

/** The schema of `Problem` in lib/views/data/problem.ts. */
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

/**
 * The shared responses for these statuses, by name. A client generator gives up on the type of a response that may be
 * HTML, so a document that has declared results leaves the browser's pages out.
 */
export function problemResponses(statuses: Iterable<number>, isTyped: boolean): Record<string, object> {
  const schema = { $ref: '#/components/schemas/Problem' }
  const page = isTyped ? {} : { 'text/html': {} }
  const content = { 'application/problem+json': { schema }, 'application/problem+xml': { schema }, ...page }
  const sorted = [...statuses].sort((a, b) => a - b)
  return Object.fromEntries(sorted.map((status) => [responseName(status), { description: PROBLEMS[status], content }]))
}

/** The statuses of the problems that the dispatcher itself may answer with. */
export function problemsOf(config: DispatcherConfig, entry: RouteEntry, method: string, input: Input): number[] {
  const { controller, definition } = entry.mapping.mapped
  const hasBody = Object.keys(input.content).length > 0
  const isOnce = entry.action.once === true && !isReading(method)
  const isVersioned = entry.action.versionOf !== undefined && !isReading(method)
  const applies = {
    400: true,
    401: mayNeedUser(config, entry),
    403: entry.action.rights.length > 0 || needsSession(entry) || !['GET', 'HEAD', 'OPTIONS'].includes(method),
    404: entry.action.load !== undefined || (entry.mapping.resource !== undefined && entry.route.pattern.includes('{')),
    406: entry.action.produces !== undefined || config.views.negotiates,
    409: isOnce,
    412: isVersioned,
    413: hasBody,
    415: hasBody,
    422: input.isBound || isOnce,
    428: isVersioned && entry.action.requireVersion,
    503: isOnce || needsSession(entry) || keepsForms(controller) || definition.options.synchronizeOnSession,
  }
  return Object.entries(applies).flatMap(([status, isPossible]) => (isPossible ? Number(status) : []))
}

/** The responses of the actions behind one operation. */
export function responsesOf(
  config: DispatcherConfig,
  entries: readonly RouteEntry[],
  method: string,
  problems: readonly number[],
  schemas: CommandSchemas,
): object {
  const statusOf = ({ action }: RouteEntry): number => action.status ?? 200
  const successes = [...new Set(entries.map(statusOf))].map((status) => {
    const actions = entries.filter((entry) => statusOf(entry) === status).map(({ action }) => action)
    return [status, successOf(config, status, method, actions, schemas)] as const
  })
  const mayBeEmpty =
    method !== 'GET' && entries.some(({ action, mapping }) => !action.returns && (action.load ?? mapping.resource))
  const isConditional = method === 'GET' && entries.some(({ action }) => action.lastModified ?? action.versionOf)
  return {
    ...(mayBeEmpty && { 204: NO_CONTENT }),
    ...Object.fromEntries(successes),
    ...(isConditional && {
      304: { description: 'The copy that If-Modified-Since or If-None-Match names is current.' },
    }),
    ...Object.fromEntries(
      problems.map((status) => [status, { $ref: `#/components/responses/${responseName(status)}` }]),
    ),
    '3XX': { description: 'A redirect.', headers: LOCATION },
    default: { description: 'Whatever else the action, an interceptor or an error handler answers.' },
  }
}

/** Only what `returns` declares has a schema. It holds for every format but HTML. */
function successOf(
  config: DispatcherConfig,
  status: number,
  method: string,
  actions: readonly MappedAction[],
  schemas: CommandSchemas,
): object {
  if (status === 204) return NO_CONTENT
  const offered = [...new Set(actions.flatMap(({ produces }) => produces ?? offeredBy(config)))]
  const forData = offered.filter((type) => !/^(?:text\/html|application\/xhtml|\*)/.test(type))
  const hasTag = method !== 'DELETE' && forData.length > 0 && actions.some(({ versionOf }) => versionOf)
  const hasPages = actions.some(({ isList, declaredResult }) => isList && !declaredResult?.isList)
  const links = status === 201 ? LOCATION : hasPages ? LINK : undefined
  const headers = hasTag ? { ...links, ...ETAG } : links
  if (forData.length === 0 || !actions.every(({ declaredResult }) => declaredResult)) {
    const content = Object.fromEntries(offered.map((type) => [type, {}]))
    return { description: "The action's model, in one of its views.", headers, content }
  }
  const schema = anyOf(actions.map(({ declaredResult }) => schemas.result(declaredResult!.field)))
  const content = Object.fromEntries(forData.map((type) => [type, /[/+](?:json|xml)$/.test(type) ? { schema } : {}]))
  const description = `The action's result.${offered.includes('text/html') ? ' A browser gets a page.' : ''}`
  return { description, headers, content }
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
