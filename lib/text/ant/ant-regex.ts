/**
 * Compiles the regex of `{name:regex}` to test a whole value, or throws a `SyntaxError`. It is JavaScript's, in Unicode
 * mode, which refuses what it does not know where the older mode would misread it. The spellings that mappings bring
 * from Java are translated: `\-` and other escaped punctuation, `[\w-.]`, and classes such as `\p{Alnum}`.
 */
export function wholeValueRegex(source: string): RegExp {
  // Compiled on its own first, since `a)(b` would be valid inside the parentheses that are added.
  const alone = new RegExp(translate(source), 'u')
  return new RegExp(`^(?:${alone.source})$`, 'u')
}

/**
 * The same regex as a capturing group with the number `group` in a longer one: without its anchors, and with its own
 * groups and back references moved out of the way. `groups` is how many numbers it takes.
 */
export function embeddedRegex(source: string, group: number): { source: string; groups: number } {
  const pieces = translate(source).match(PIECE) ?? []
  if (pieces[0] === '^') pieces.shift()
  if (pieces.at(-1) === '$') pieces.pop()
  const groups = new RegExp(`${pieces.join('')}|`, 'u').exec('')!.length
  const moved = pieces.map((piece) => {
    if (/^\\[1-9]/.test(piece)) return `\\${Number(piece.slice(1)) + group}`
    return piece === '(?<' || piece === '\\k<' ? `${piece}g${group}_` : piece
  })
  return { source: `(${moved.join('')})`, groups }
}

/** The literal text with which every match must start, if it is easy to find: `v1-` for `v1-\d+`. */
export function regexPrefix(source: string): string {
  return source.includes('|') ? '' : /^\^?((?:[\w-](?![?*{]))*)/.exec(source)![1]!
}

/** The regex as it was probably meant, if `\d`, `\w` or `\s` seems to have lost its backslash: `\d+` for `d+`. */
export function withLostBackslashes(source: string): string | undefined {
  const pieces = source.match(PIECE) ?? []
  const isOnlyClasses = /^(?:[dw]|[^\w|[\\])+$/.test(source)
  const mended = pieces.map((piece, index) => {
    const isRepeated = /^[+*{]$/.test(pieces[index + 1] ?? '')
    if (/^[dws]$/i.test(piece)) return isRepeated || isOnlyClasses ? `\\${piece}` : piece
    if (piece[0] !== '[' || !isRepeated) return piece
    // `[w.-]+` has lost one, and `[dwm]+` is a choice of letters.
    const letters = piece.replace(RANGE_OR_ESCAPE, '').replace(/[^a-z]/gi, '')
    const restore = (member: string): string => (member.length === 1 ? `\\${member}` : member)
    return /^[dws]+$/i.test(letters)
      ? piece.replace(new RegExp(`${RANGE_OR_ESCAPE.source}|[dws]`, 'gi'), restore)
      : piece
  })
  return mended.join('') === source ? undefined : mended.join('')
}

/** Any one character, spelled so that it stands for itself anywhere in a regex. */
export function escapedCharacter(character: string): string {
  return `\\u{${character.codePointAt(0)!.toString(16)}}`
}

function translate(source: string): string {
  return source.replace(PIECE, (piece) => {
    if (piece[0] !== '[') return translateEscape(piece, false)
    return piece.replace(/(\\p\{\w+\}|\\[dws])(-?)|\\./gis, (member, set?: string, hyphen?: string) =>
      set === undefined ? translateEscape(member, true) : translateEscape(set, true) + (hyphen ? '\\-' : ''),
    )
  })
}

function translateEscape(piece: string, inClass: boolean): string {
  if (/^\\[^\dA-Za-z]$/.test(piece)) return escapedCharacter(piece[1]!)
  const members = POSIX_CLASSES.get(piece)
  if (members === undefined) return piece
  return inClass ? members : `[${members}]`
}

/** A character class, an escape, the opening of a group's name, or any other character. */
const PIECE = /\[(?:\\.|[^\\\]])*\]|\\p\{\w+\}|\\[1-9]\d*|\\k<|\(\?<(?![=!])|\\.|./gs

const RANGE_OR_ESCAPE = /\\p\{\w+\}|\\.|[a-z]-[a-z]/gi

/** Java keeps these to ASCII. JavaScript lacks some and takes the others for Unicode properties. */
const POSIX_CLASSES = new Map([
  ['\\p{Lower}', 'a-z'],
  ['\\p{Upper}', 'A-Z'],
  ['\\p{Alpha}', 'A-Za-z'],
  ['\\p{Digit}', '0-9'],
  ['\\p{Alnum}', '0-9A-Za-z'],
  ['\\p{XDigit}', '0-9A-Fa-f'],
  ['\\p{Punct}', '!-\\/:-@\\[-`{-~'],
])
