interface KeptCookie {
  readonly name: string
  readonly value: string
  readonly path: string
  readonly expires: number
}

/** The cookies of one visitor to one site. `Path`, `Max-Age` and `Expires` count; `Domain` and `Secure` do not. */
export class CookieJar {
  readonly #cookies = new Map<string, KeptCookie>()

  /** Takes the `Set-Cookie` lines of the answer to a request for `path`. */
  keep(lines: readonly string[], path: string): void {
    for (const line of lines) {
      const [[name, value], ...rest] = line.split(';').map(pairOf) as [[string, string], ...[string, string][]]
      const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]))
      const own = attributes.get('path')
      const scope = own?.startsWith('/') ? own : path.slice(0, path.lastIndexOf('/')) || '/'
      const ends = [
        Date.now() + parseInt(attributes.get('max-age') ?? '') * 1000,
        Date.parse(attributes.get('expires') ?? ''),
      ]
      const expires = ends.find((end) => !Number.isNaN(end)) ?? Infinity
      this.#cookies.set(`${name};${scope}`, { name, value, path: scope, expires })
    }
  }

  /** The `Cookie` header for `path`. A cookie in `given` replaces the kept ones of its name. */
  headerFor(path: string, given = ''): string {
    const own = given.split(';').filter((pair) => pair.trim() !== '')
    const replaced = new Set(own.map((pair) => pairOf(pair)[0]))
    const kept = [...this.#cookies.values()]
      .filter((cookie) => cookie.expires > Date.now() && covers(cookie.path, path) && !replaced.has(cookie.name))
      .sort((a, b) => b.path.length - a.path.length)
    return [...own.map((pair) => pair.trim()), ...kept.map(({ name, value }) => `${name}=${value}`)].join('; ')
  }
}

function pairOf(text: string): [string, string] {
  const [name = '', ...value] = text.split('=')
  return [name.trim(), value.join('=').trim()]
}

function covers(scope: string, path: string): boolean {
  return path === scope || path.startsWith(scope.endsWith('/') ? scope : `${scope}/`)
}
