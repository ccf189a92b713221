import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs'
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
