import { pagingOf } from '../../commands/list-command.js'
import { isReading } from '../../http/caching.js'
import { ListUrl } from '../../views/lists/list-url.js'
import { redirect, Redirect } from '../../views/redirect.js'
import type { Invocation } from '../invocation.js'

/** Proxies commonly refuse a response whose headers take more than 4 kB. */
const LONGEST_HEADER = 3000

/** After `pageOf`: gives a program the `Link` header, and sends a browser that is past the last page to that one. */
export function turnPages({ request, result: bound }: Invocation, result: unknown): unknown {
  const paging = pagingOf(bound!.target)
  if (!paging || bound!.hasErrors || result instanceof Redirect || !isReading(request.method)) return result
  const { page, pageCount } = paging
  const urlOf = (): ListUrl => new ListUrl(request, bound!)
  if (request.config.views.prefersPage(request)) return page > pageCount ? redirect(urlOf().ofPage(pageCount)) : result

  const url = urlOf()
  const pages = { first: 1, prev: Math.min(page - 1, pageCount), next: page + 1, last: pageCount }
  const links = Object.entries(pages)
    .filter(([, to]) => to >= 1 && to <= pageCount)
    .map(([rel, to]) => `<${url.ofPage(to)}>; rel="${rel}"`)
  const sent = links.join(', ').length > LONGEST_HEADER ? links.filter((link) => link.endsWith('"next"')) : links
  if (sent.length > 0) request.ctx.append('Link', sent.join(', '))
  return result
}
