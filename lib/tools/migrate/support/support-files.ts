import { EL_SOURCE, FUNCTIONS_SOURCE } from './el-source.js'
import { FORMAT_TAGS_SOURCE, JSP_TAGS_SOURCE } from './jsp-tags-source.js'
import { JSP_VIEWS_SOURCE } from './jsp-views-source.js'
import { PAGE_SOURCE } from './page-source.js'
import { SPRING_TAGS_SOURCE } from './spring-tags-source.js'

const NOT_PORTED_SOURCE = String.raw`import { RequestError } from 'koa-multiaction'

/** Thrown by a method that is still Java. Delete this file when nothing imports it. */
export class NotPortedError extends RequestError {
  override name = 'NotPortedError'
  /** The text of a 5xx is usually kept from the browser. This one says where to go on. */
  override readonly expose = true

  constructor(method: string, place: string) {
    super(method + ' has not been ported yet. See ' + place + '.', { status: 501, code: 'notPorted' })
  }
}
`

const STATIC_FILES_SOURCE = String.raw`import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs'
import { extname, join, sep } from 'node:path'
import type { Middleware } from 'koa'

/** Serves the files that lie in a folder when the server starts. The URL of a folder gets its welcome file. */
export function staticFiles(folder: string, welcomeFiles: readonly string[] = ['index.html']): Middleware {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  const files = new Map(names.map((name) => ['/' + name.replaceAll(sep, '/'), join(folder, name)]))

  return async (ctx, next) => {
    const path = decoded(ctx.path)
    const wanted = path.endsWith('/') ? welcomeFiles.map((name) => path + name) : [path]
    const file = wanted.map((one) => files.get(one)).find(Boolean)
    const stats = file && /^(?:GET|HEAD)$/.test(ctx.method) ? statSync(file, { throwIfNoEntry: false }) : undefined
    if (!file || !stats?.isFile()) return next()
    ctx.status = 200
    ctx.type = extname(file)
    // As from a servlet container, the type names no charset, so that an old file may declare its own.
    ctx.set('Content-Type', ctx.type || 'application/octet-stream')
    ctx.lastModified = stats.mtime
    if (ctx.fresh) return void (ctx.status = 304)
    ctx.body = createReadStream(file)
    ctx.length = stats.size
  }
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}
`

/** support/for-paths.ts, which only a project with `mvc:mapping` gets. */
export const FOR_PATHS_SOURCE: string = String.raw`import type { Middleware } from 'koa'
import { AntPattern } from 'koa-multiaction'

/** Runs an interceptor only for the paths that match one of some patterns, and none of the excluded ones. */
export function forPaths(interceptor: Middleware, included: string[], excluded: string[] = []): Middleware {
  const [wanted, unwanted] = [included, excluded].map((patterns) => patterns.map((one) => new AntPattern(one)))
  return (ctx, next) => {
    const matches = (pattern: AntPattern) => pattern.match(ctx.state.action.request.path) !== undefined
    return wanted!.some(matches) && !unwanted!.some(matches) ? interceptor(ctx, next) : next()
  }
}
`

/** The modules that every migrated project gets as its own. They are strings, since the package ships only JavaScript. */
export const SUPPORT_FILES: ReadonlyMap<string, string> = new Map([
  ['support/el.ts', EL_SOURCE],
  ['support/functions.ts', FUNCTIONS_SOURCE],
  ['support/format-tags.ts', FORMAT_TAGS_SOURCE],
  ['support/jsp-tags.ts', JSP_TAGS_SOURCE],
  ['support/spring-tags.ts', SPRING_TAGS_SOURCE],
  ['support/page.ts', PAGE_SOURCE],
  ['support/jsp-views.ts', JSP_VIEWS_SOURCE],
  ['support/not-ported.ts', NOT_PORTED_SOURCE],
  ['support/static-files.ts', STATIC_FILES_SOURCE],
])
