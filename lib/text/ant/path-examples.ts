import { segmentsOf, type AntToken } from './ant-syntax.js'

/** Values that are unlikely to appear in a real mapping, so that an example matches only through its wildcards. */
const FILLERS = ['q7z', '70707', 'Q', 'é-_~', '7', 'zq.zq', 'qzqzqzqzqzqzqzqz', '']
const CHARACTERS = [
  ...'qz7Q09afAF-_é~.'.split(''),
  ...Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)),
]
const PIECE = /\[(?:\\.|[^\\\]])*\]|\\p\{\w+\}|\\.|\((?:\?:|\?<\w+>)?|(?:[*+?]|\{\d+,?\d*\})\??|./gisu

/**
 * Varied paths that may match an Ant pattern, to find out where its requests go. `fillers` are further values for its
 * wildcards and variables. There are none if no value was found for a variable's regex.
 */
export function examplePaths(pattern: string, fillers: readonly string[] = []): string[] {
  const segments = segmentsOf(pattern)
  const paths = [...FILLERS, ...fillers].flatMap((filler, variant) =>
    (pattern.includes('**') ? [0, 1, 2, 7] : [0]).flatMap((depth) => {
      const texts = segments.map((tokens) => tokens.map((token) => textFor(token, filler, variant, depth)))
      if (texts.flat().includes(undefined)) return []
      const path = `/${texts.map((parts) => parts.join('')).join('/')}${pattern.endsWith('/') ? '/' : ''}`
      const single = path.replace(/\/{2,}/g, '/')
      return pattern.endsWith('/**') ? single.replace(/(?<=.)\/$/, '') : single
    }),
  )
  return [...new Set(paths)]
}

function textFor(token: AntToken, filler: string, variant: number, depth: number): string | undefined {
  if (token.kind === 'text') return token.text
  if (token.kind === '?') return filler[0] ?? 'q'
  if (token.kind === '**') return Array<string>(depth).fill(filler).join('/')
  if (token.kind === '*' || !token.regex) return filler
  const { regex, source = '' } = token
  return [filler, exampleOf([...(source.match(PIECE) ?? [])], variant)].find((text) => regex.test(text))
}

/** A guess at a text for a regex, up to the end of the group at hand. `variant` picks branches and lengths. */
function exampleOf(pieces: string[], variant: number): string {
  const branches: string[][] = [[]]
  for (let piece = pieces.shift(); piece !== undefined && piece !== ')'; piece = pieces.shift()) {
    const atoms = branches.at(-1)!
    if (piece === '|') branches.push([])
    else if (piece[0] === '(') atoms.push(exampleOf(pieces, variant))
    else if (/^[*+?]|^\{\d/.test(piece)) atoms.push((atoms.pop() ?? '').repeat(countFor(piece, variant)))
    else if (piece !== '^' && piece !== '$') atoms.push(characterFor(piece, variant))
  }
  return branches[variant % branches.length]!.join('')
}

function countFor(quantifier: string, variant: number): number {
  const bounds = { '*': '{0,}', '+': '{1,}', '?': '{0,1}' }[quantifier[0]!] ?? quantifier
  const [, least, most = least] = /(\d+)(?:,(\d*))?/.exec(bounds)!
  return Math.min(Number(least) + variant, most === '' ? Infinity : Number(most), 2048)
}

function characterFor(piece: string, variant: number): string {
  if (!/^[[\\.]/.test(piece)) return piece
  try {
    const regex = new RegExp(piece, piece.includes('\\p') ? 'u' : '')
    const fitting = CHARACTERS.filter((character) => character !== '/' && regex.test(character))
    return fitting[variant % fitting.length] ?? ''
  } catch {
    return ''
  }
}
