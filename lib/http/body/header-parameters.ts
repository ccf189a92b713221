const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:[^"]|(?<=\\)")*)"|([^;]*))/g

/** The `; name=value` parameters of a header such as `Content-Type`, by their names in lower case. */
export function headerParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>()
  for (const [, name, quoted, bare] of header.matchAll(PARAMETER)) {
    parameters.set(name!.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare!.trim())
  }
  return parameters
}

/** Whether a media type, without its parameters, is JSON. */
export function isJsonType(essence: string): boolean {
  return /^application\/(?:[^+]+\+)?json$/.test(essence)
}
