import { isAbsolute, relative } from 'node:path'
import { fileURLToPath } from 'node:url'

/** One frame of a stack. V8 formats it only when it is read, so taking it costs a few microseconds. */
export interface Caller {
  readonly stack?: string
}

/** Notes who called `callee`. */
export function callerOf(callee: (...args: never[]) => unknown): Caller {
  const caller = {}
  const { stackTraceLimit } = Error
  Reflect.set(Error, 'stackTraceLimit', 1)
  Error.captureStackTrace(caller, callee)
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit)
  return caller
}

/** The file and line of a call, such as `src/app.ts:12`. */
export function placeOf(caller: Caller): string | undefined {
  const frame = String(caller.stack).split('\n')[1]?.trim() ?? ''
  const [, file, line] = /^at .*? \((.+):(\d+):\d+\)$/.exec(frame) ?? /^at (.+):(\d+):\d+$/.exec(frame) ?? []
  return file && shortPlace(`${file.startsWith('file:') ? fileURLToPath(file) : file}:${line}`)
}

/** A place within the working folder, relative to it. Any other stays as it is. */
export function shortPlace(place: string): string {
  const short = isAbsolute(place) ? relative(process.cwd(), place) : place
  return short.startsWith('..') ? place : short
}
