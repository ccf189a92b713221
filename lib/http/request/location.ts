/** The value of `pathVariables` and `flash` when there are none. */
export const NOTHING: Readonly<Record<string, never>> = Object.freeze({})

/** The `{name}` parts of a path, by name. */
export type PathVariables = Readonly<Record<string, string>>

/** The URL that a request is served for, within the mount. A forward gives the request another one for a while. */
export interface RequestLocation {
  /** Decoded. */
  readonly path: string
  readonly query: string
  /** The extension, such as `.json`, if content negotiation knows it. */
  readonly extension: string | undefined
  /** The dispatcher's pattern that matched, once it is known. */
  pattern: string | undefined
  /** The parameters of the host's router. */
  readonly hostVariables: PathVariables
  /** Those of the host's router, the mapping and the resolver together. */
  variables: PathVariables
  /** The values of the variables that a resource has checked, so that each is converted or looked up once. */
  checked?: { readonly name: string; readonly field: object; readonly value: unknown }[]
  readonly forward?: Forward
}

/** How a request was forwarded to a location. */
export interface Forward {
  readonly from: RequestLocation
  /** The model of the action that forwarded. */
  readonly model: Record<string, unknown>
  /** Its compiled `returns`, which only the layers above know how to read. */
  readonly returns: object | undefined
  /** Every URL that the request has been forwarded to so far. */
  readonly urls: readonly string[]
}

/** Adds the variables that a pattern has matched. */
export function addVariables(location: RequestLocation, added: PathVariables | undefined): void {
  if (added) location.variables = location.variables === NOTHING ? added : { ...location.variables, ...added }
}
