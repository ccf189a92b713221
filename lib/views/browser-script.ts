import { createHash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import type { Context } from 'koa'
import type { DispatcherRequest } from '../http/request/request.js'
import libraries from '../libraries.cjs'
import { element, html, type Attributes, type Html } from './html.js'

const SCRIPT_PATH = /^\/_mvc\/forms-[0-9a-f]{12}\.js$/
/** The messages that the script shows. It fills in `{0}` itself. */
const WORDS = ['addRow', 'removeRow', 'matchesLabel', 'matchCount', 'noMatches', 'questionFailed']

let path: string | undefined
let compressed: Buffer | undefined

/** `mvc.script()`: the element that loads the script of lib/browser, with its words in the request's language. */
export function scriptElement(request: DispatcherRequest, attributes: Attributes): Html {
  const words = WORDS.map((code) => [code, request.config.messages.resolve(code, ['{0}'], request)])
  const own = { type: 'module', src: request.prefix + scriptPath() }
  return html(
    element('script', { ...own, 'data-mvc-words': JSON.stringify(Object.fromEntries(words)), ...attributes }, ''),
  )
}

/** Responds if the request is for the script. A page from before an upgrade asks for another hash, and gets this script. */
export function servesScript(ctx: Context, pathInMount: string): boolean {
  if (!SCRIPT_PATH.test(pathInMount) || (ctx.method !== 'GET' && ctx.method !== 'HEAD')) return false
  const isCompressed = ctx.acceptsEncodings('gzip', 'identity') === 'gzip'
  ctx.vary('Accept-Encoding')
  ctx.set('Cache-Control', pathInMount === scriptPath() ? 'public, max-age=31536000, immutable' : 'no-cache')
  if (isCompressed) ctx.set('Content-Encoding', 'gzip')
  ctx.type = 'text/javascript; charset=utf-8'
  const text = libraries.browserScript()
  ctx.body = isCompressed ? (compressed ??= gzipSync(text)) : text
  return true
}

function scriptPath(): string {
  return (path ??= `/_mvc/forms-${createHash('sha256').update(libraries.browserScript()).digest('hex').slice(0, 12)}.js`)
}
