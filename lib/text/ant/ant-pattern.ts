import { AntMatcher, splitPath } from './ant-matcher.js'
import { segmentsOf } from './ant-syntax.js'

/**
 * A path pattern as Spring's `AntPathMatcher` reads it. Within a segment, `?` is one character, `*` any number of them,
 * and `{name}` or `{name:regex}` a variable; the segment `**` is any number of segments.
 */
export class AntPattern {
  /** The pattern as it was written. */
  readonly pattern: string
  readonly #matcher: AntMatcher

  /** Throws a `ConfigurationError` if a variable's regex is invalid. */
  constructor(pattern: string) {
    this.pattern = pattern
    this.#matcher = new AntMatcher(pattern, segmentsOf(pattern))
  }

  /** The variables if the whole of `path` matches, else `undefined`. The path is taken as it stands, not decoded. */
  match(path: string): Record<string, string> | undefined {
    const values = this.#matcher.match(path, splitPath(path))
    return values && this.#matcher.variablesOf(values)
  }
}
