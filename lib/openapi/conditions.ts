import type { RouteEntry } from '../dispatch/routing/route-table.js'
import { isReading } from '../http/caching.js'

/** The header of a response that names a record's version. */
export const ETAG: object = {
  ETag: { description: "The record's version, for If-Match.", schema: { type: 'string' } },
}

/** The request headers of `version` and `once`, for the actions behind one operation. */
export function headersOf(entries: readonly RouteEntry[], method: string): object[] {
  const actions = entries.map(({ action }) => action)
  const isVersioned = actions.some(({ versionOf }) => versionOf)
  const header = (name: string, description: string, required = false, limits = {}): object => ({
    name,
    in: 'header',
    description,
    required,
    schema: { type: 'string', ...limits },
  })
  if (isReading(method)) return isVersioned ? [header('If-None-Match', 'The ETag of a copy that you have.')] : []
  const isRequired = actions.every(({ versionOf, requireVersion }) => versionOf && requireVersion)
  const match = 'The ETag of the record as you read it. If the record has changed since, nothing is written.'
  const key =
    'A new, random text for each thing that you want done. A repeat gets the first response, and one with other values a 422.'
  return [
    ...(isVersioned ? [header('If-Match', match, isRequired)] : []),
    ...(actions.some(({ once }) => once)
      ? [header('Idempotency-Key', key, false, { minLength: 1, maxLength: 255 })]
      : []),
  ]
}
