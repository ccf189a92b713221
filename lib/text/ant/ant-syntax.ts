import { ConfigurationError } from '../../errors.js'
import { wholeValueRegex, withLostBackslashes } from './ant-regex.js'
import { quote } from '../wording.js'

/** A part of one segment of a pattern. A variable's `regex` tests a whole value; `source` is that regex as written. */
export type AntToken =
  | { kind: 'text'; text: string }
  | { kind: '?' }
  | { kind: '*' }
  | { kind: '**' }
  | { kind: 'variable'; name: string; regex?: RegExp; source?: string }

/**
 * The tokens of each non-empty segment. `**` is a token only as a whole segment, and a brace that makes no variable is
 * text. An invalid regex throws a `ConfigurationError`.
 */
export function segmentsOf(pattern: string): AntToken[][] {
  try {
    return tokenise(pattern)
  } catch (error) {
    if (!(error instanceof InvalidRegex)) throw error
    throw new ConfigurationError(`The pattern ${quote(pattern)} can never match: ${error.message}`)
  }
}

/**
 * Why a mapping's pattern can never match the clean, decoded path of a request, and the remedy, worded to follow
 * `the pattern "…" can never match: `. A sound pattern gives `undefined`.
 */
export function patternFlaw(pattern: string): string | undefined {
  if (pattern !== pattern.trim()) return `it starts or ends with white space. Write ${quote(pattern.trim())}.`
  const origin = /^[a-z][a-z\d+.-]*:\/\/[^/]*/i.exec(pattern)?.[0]
  if (origin !== undefined) {
    return `it is a full URL, and only the path is matched. Write ${quote(pattern.slice(origin.length) || '/')}.`
  }
  if (!pattern.startsWith('/')) return `every path starts with a slash. Write ${quote(`/${pattern}`)}.`
  try {
    const segments = tokenise(pattern)
    return slashFlaw(pattern) ?? segments.map(textFlaw).find(Boolean) ?? variableFlaw(segments.flat())
  } catch (error) {
    if (error instanceof InvalidRegex) return error.message
    throw error
  }
}

/** The warning for a pattern without a flaw whose regex seems to have lost a backslash, as `'{id:\d+}'` does in JavaScript. */
export function lostBackslashWarning(pattern: string): string | undefined {
  for (const token of segmentsOf(pattern).flat()) {
    if (token.kind !== 'variable') continue
    const meant = withLostBackslashes(token.source ?? '')
    if (meant === undefined) continue
    return (
      `The pattern ${quote(pattern)} gives ${quote(token.name)} the regex ${token.source}, which seems to have lost a ` +
      `backslash. In a string or a properties file, write it twice: {${token.name}:${meant.replaceAll('\\', '\\\\')}}.`
    )
  }
  return undefined
}

/** Whether a pattern, or a part of one, holds nothing that could be a wildcard or a variable. */
export function isLiteral(pattern: string): boolean {
  return !/[*?{]/.test(pattern)
}

class InvalidRegex extends Error {}

function tokenise(pattern: string): AntToken[][] {
  return pattern.split('/').filter(Boolean).map(tokensOf)
}

function tokensOf(segment: string): AntToken[] {
  if (segment === '**') return [{ kind: '**' }]
  const tokens: AntToken[] = []
  let textStart = 0
  for (let index = 0; index < segment.length; index++) {
    const character = segment[index]
    const isWildcard = character === '?' || character === '*'
    if (!isWildcard && character !== '{') continue
    const end = isWildcard ? index : closingBrace(segment, index)
    if (end === -1) continue
    if (index > textStart) tokens.push({ kind: 'text', text: segment.slice(textStart, index) })
    tokens.push(isWildcard ? { kind: character } : variableOf(segment.slice(index + 1, end)))
    index = end
    textStart = end + 1
  }
  if (textStart < segment.length) tokens.push({ kind: 'text', text: segment.slice(textStart) })
  return tokens
}

/** Where the variable that opens at `start` closes, or -1. A regex may hold braces: paired, escaped or in a class. */
function closingBrace(text: string, start: number): number {
  let index = start + 1
  while (index < text.length && !'{}:/'.includes(text[index]!)) index++
  if (text[index] !== ':') return text[index] === '}' && index > start + 1 ? index : -1
  let depth = 1
  let classStart = -1
  for (; index < text.length; index++) {
    const character = text[index]
    if (character === '\\') index++
    else if (character === ']') classStart = -1
    else if (classStart !== -1) continue
    else if (character === '[') classStart = index
    else if (character === '{') depth++
    else if (character === '}' && --depth === 0) return index
  }
  // A class that never ends is reported as an invalid regex, not taken as text.
  return classStart === -1 ? -1 : text.indexOf('}', classStart)
}

function variableOf(body: string): AntToken {
  const colon = body.indexOf(':')
  if (colon === -1) return { kind: 'variable', name: body }
  const name = body.slice(0, colon)
  const source = body.slice(colon + 1)
  try {
    return { kind: 'variable', name, source, regex: wholeValueRegex(source) }
  } catch (error) {
    const reason = (error as SyntaxError).message.split(': ').at(-1)!.toLowerCase()
    throw new InvalidRegex(`the regex of ${quote(name)} is invalid (${reason}). Write it in JavaScript's syntax.`)
  }
}

function slashFlaw(pattern: string): string | undefined {
  for (let start = pattern.indexOf('{'); start !== -1; start = pattern.indexOf('{', start + 1)) {
    const end = closingBrace(pattern, start)
    if (end === -1) continue
    if (pattern.slice(start, end).includes('/')) {
      return 'a regex holds a slash, and a variable never reaches past its segment. Write . for [^/], or ** for several segments.'
    }
    start = end
  }
  return undefined
}

function textFlaw(tokens: AntToken[]): string | undefined {
  const text = tokens.map(outlineOf).join('')
  if (text === '.' || text === '..')
    return `a path with the segment ${quote(text)} is refused. Write the path it leads to.`
  const routerName = /^:([a-z_]\w*)/i.exec(text)?.[1]
  if (routerName) return `":${routerName}" is a router's way to write a variable. Write {${routerName}}.`
  if (text.includes('{}')) return UNNAMED
  if (text.includes('{')) return 'a "{" is never closed. Write a variable as {name} or {name:regex}.'
  if (text.includes('}')) return 'a "}" closes nothing. Write a variable as {name} or {name:regex}.'
  if (text.includes('\\')) {
    return 'a path with a backslash is refused. Separate segments with "/", and put a regex in a variable, as in {name:regex}.'
  }
  const control = /[\0-\x1f\x7f]/.exec(text)?.[0]
  if (control !== undefined) return `a path with the control character ${quote(control)} is refused. Remove it.`
  if (/\?.*=/.test(text)) {
    return 'the query string is not part of the path. Remove it, and choose by parameter with a ParameterMethodNameResolver.'
  }
  const encoded = /(?:%[\da-f]{2})+/i.exec(text)?.[0]
  if (encoded !== undefined) return `paths are matched decoded. Write the characters themselves for ${quote(encoded)}.`
  return undefined
}

/** A token as it was written, but a variable as `*`, so that its braces and its regex are not taken for text. */
function outlineOf(token: AntToken): string {
  if (token.kind === 'text') return token.text
  return token.kind === '?' ? '?' : '*'
}

function variableFlaw(tokens: AntToken[]): string | undefined {
  const names = new Set<string>()
  for (const token of tokens) {
    if (token.kind !== 'variable') continue
    if (token.name === '') return UNNAMED
    if (token.source === '') return `the regex of ${quote(token.name)} is empty. Write one, or remove the colon.`
    if (names.has(token.name)) return `it has the variable ${quote(token.name)} twice. Give each its own name.`
    names.add(token.name)
  }
  return undefined
}

const UNNAMED = 'a variable has no name. Write it as {name}, or use * if the value is not needed.'
