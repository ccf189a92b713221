import { encodeComponent, encodePath, encodeUrl } from '../../http/paths.js'
import type { UrlParameters } from '../../http/request/action-request.js'
import type { DispatcherRequest } from '../../http/request/request.js'
import { quote } from '../../text/wording.js'
import { urlTexts } from './url-values.js'

/** A relative path that a browser cannot take for a scheme, and that does not climb out of its folder. */
const STAYS_IN_FOLDER = /^(?![^/]*:)(?!(?:.*\/)?(?:\.|%2e){2}(?:\/|$))/i

/**
 * The URL of a path within the mount, such as `/css/site.css`. Parameters fill its `{name}` placeholders, and the rest
 * join its query. Whatever the path holds, the URL never leads out of the mount.
 */
export function urlPath(request: DispatcherRequest, target: string, parameters: UrlParameters): string {
  const texts = new Map(
    Object.keys(parameters).map((name) => [name, urlTexts(name, parameters[name], request.timeZone)]),
  )
  const inQuery = new Map(texts)
  const filled = fillPlaceholders(target, (name) => {
    inQuery.delete(name)
    return texts.get(name)?.join(',')
  })

  const [, path = '', ownQuery = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/.exec(encodeUrl(filled))!
  const added = [...inQuery].flatMap(([name, values]) =>
    values.map((value) => `${encodeComponent(name)}=${encodeComponent(value)}`),
  )
  const query = [ownQuery, ...added].filter(Boolean).join('&')
  // A link is in UTF-8, whatever the dispatcher expects of forms.
  const namesCharset = request.config.charset !== 'utf-8' && /%[89A-F]/.test(query)
  return withinMount(request, path) + (query && `?${query}`) + (namesCharset ? '&_charset_=utf-8' : '') + fragment
}

/** Puts encoded text into each `{name}` of a URL. A placeholder for which `textOf` gives nothing stays as it is. */
export function fillPlaceholders(url: string, textOf: (name: string) => string | undefined): string {
  return url.replace(/\{(\w+)\}/g, (placeholder, name: string, at: number) => {
    const text = textOf(name)
    if (text === undefined) return placeholder
    if (/^\.{0,2}$/.test(text) && !/[?#]/.test(url.slice(0, at))) {
      throw new TypeError(`${quote(text)} cannot stand in a path, as the value of ${quote(name)} in ${quote(url)}.`)
    }
    return encodeComponent(text)
  })
}

function withinMount(request: DispatcherRequest, path: string): string {
  if (!path.startsWith('/') && STAYS_IN_FOLDER.test(path)) return path
  const folder = path.startsWith('/') ? '' : encodePath(request.path.slice(0, request.path.lastIndexOf('/') + 1))
  // `URL` resolves dot segments in every spelling, and stops at the root.
  const { pathname } = new URL(`http://mount${folder}${path}`)
  return request.prefix + pathname.replace(/^\/+/, '/')
}
