import type { Context } from 'koa'
import type { Model } from './view.js'

/** The view's name and the model that a request rendered last. */
export interface ViewTrace {
  view?: string
  model?: Model
}

const traces = new WeakMap<Context, ViewTrace>()

/** For the test client: gives an object that is kept up to date with what the request renders. */
export function traceViews(ctx: Context): ViewTrace {
  const trace = {}
  traces.set(ctx, trace)
  return trace
}

/** Notes what is being rendered, if the request is traced. */
export function noteView(ctx: Context, view: string | undefined, model: Model): void {
  const trace = traces.get(ctx)
  if (trace) Object.assign(trace, { view, model })
}
