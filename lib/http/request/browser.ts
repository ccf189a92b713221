import type { IncomingMessage } from 'node:http'

/**
 * Whether a browser sent the request for a page, by itself or through Turbo or htmx. `Accept` does not tell, since tests
 * and scripts ask for HTML too. Over plain HTTP a browser sends no `Sec-Fetch-Mode`.
 */
export function isFromBrowser({ headers }: IncomingMessage): boolean {
  if ('x-turbo-request-id' in headers || 'hx-request' in headers) return true
  const mode = headers['sec-fetch-mode']
  return mode === undefined ? 'upgrade-insecure-requests' in headers : mode === 'navigate'
}
