import type { Context, Response } from 'koa'
import type { Field } from '../../commands/command.js'
import type { Upload } from '../../commands/upload.js'
import type { Session } from '../session/session.js'
import type { RequestParameters } from './parameters.js'

/** Koa's own `ctx.response`. */
export type ActionResponse = Response

/** Values for a link: path variables by name, the rest for the query. An array repeats a name; `null` leaves it out. */
export type UrlParameters = Readonly<Record<string, unknown>>

/** A request, as actions, hooks and resolvers see it. */
export interface ActionRequest {
  readonly ctx: Context
  readonly method: string
  /** Decoded, and relative to where the dispatcher is mounted. */
  readonly path: string
  /** The query, then the text values of a form. */
  readonly parameters: RequestParameters
  /** From `{name}` in Ant patterns and `:name` in the host's router. */
  readonly pathVariables: Readonly<Record<string, string>>
  /** A JSON or XML body, as plain data. */
  readonly body: unknown
  /** The uploads, by the names of their fields. */
  readonly files: RequestParameters<Upload>
  /** One of the dispatcher's `locales`, chosen by `Accept-Language`. An interceptor may set another. */
  locale: string
  /** The attributes that the redirect to this address carried. */
  readonly flash: Readonly<Record<string, unknown>>
  /** The key, such as `html` or `json`, of the format that the client prefers among `produces`, or else `mediaTypes`. */
  readonly format: string
  /** A path variable, or else a parameter, as a value of `field`. A bad variable is a 404, and a bad parameter a 422. */
  value<T, Optional extends boolean>(
    this: void,
    name: string,
    field: Field<T, Optional>,
  ): Optional extends true ? T | null | undefined : T
  /** The URL of an action, with the mount's prefix. `controller` is another mapped controller, or its class. */
  url(this: void, action?: string, parameters?: UrlParameters, controller?: object): string
  /** The session, which is loaded only now, and created if there is none. */
  session(this: void, options?: { create?: true }): Promise<Session>
  session(this: void, options: { create: boolean }): Promise<Session | undefined>
}
