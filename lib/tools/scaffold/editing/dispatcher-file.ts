import { ConfigurationError } from '../../../errors.js'
import { wrapped } from '../resource/code-layout.js'
import type { Names } from '../resource/names.js'
import { pathsOf } from '../resource/resource.js'

const COMMENTS_AND_LITERALS =
  /\/\/.*|\/\*[^]*?\*\/|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[^]|[^`\\])*`|(?<=[(,=:]\s*)\/(?:\\.|\[.*?\]|[^/\\\n])+\//g
const IMPORT = /(?<![\w$.])import\b(?!\s*[(.])[^'"]*(['"]).*?\1(?:\s*with\s*\{[^}]*\})?(;?)/g
const EXPORTED_NAME =
  /\bexport\s+default\s+([\w$]+)(?=[ \t]*(?:[;\r\n]|$))(?!\s*\.)|\bexport\s*\{[^}]*?([\w$]+)\s+as\s+default\b/

type Insertion = readonly [at: number, text: string]

/** The text of dispatcher.ts with one more resource mapped. The new lines follow its quotes, semicolons and line endings. */
export function withResource(source: string, names: Names): string {
  const code = blanked(source)
  const controller = `${names.name}Controller`
  const imports = [...code.matchAll(IMPORT)]
  const last = imports.at(-1)
  if (!last) throw unreadable()
  checkFree(source, code, names)

  const [, quote, semicolon] = last
  const newline = source.includes('\r\n') ? '\r\n' : '\n'
  const styled = (text: string): string => wrapped(text).replaceAll("'", quote!).replaceAll('\n', newline)
  const { id, insertion } = importOfId(source, code, imports)
  const call = `.resource('/${names.folder}', new ${controller}(), { variables: { id: ${id} } })`
  const added = [
    ...(insertion === 'line' ? [`import { ${id === 'ID' ? id : `ID as ${id}`} } from './records.js'`] : []),
    `import { ${controller} } from './${pathsOf(names).controller.replace(/ts$/, 'js')}'`,
  ]

  const exported = EXPORTED_NAME.exec(code)
  const insertions: Insertion[] = [
    [endOfLine(code, last.index + last[0].length), added.map((line) => `\n${line}${semicolon}`).join('')],
    exported
      ? [
          endOfLine(code, code.slice(0, exported.index).trimEnd().length),
          `\n${exported[1] ?? exported[2]}${call}${semicolon}`,
        ]
      : [endOfExportedCall(code), `\n  ${call}`],
  ]
  if (typeof insertion === 'object') insertions.push(insertion)
  return insertions
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, inserted]) => text.slice(0, at) + styled(inserted) + text.slice(at), source)
}

/** The name that `ID` of records.ts has in this file. If it has none yet, it joins that file's import, or needs a line. */
function importOfId(
  source: string,
  code: string,
  imports: RegExpExecArray[],
): { id: string; insertion?: Insertion | 'line' } {
  const own = imports.filter(({ 0: text, index }) =>
    /^import\s*\{[^]*\.\/records\.js['"]/.test(source.slice(index, index + text.length)),
  )
  const imported = /\bID\b(?:\s+as\s+([\w$]+))?/.exec(own.map(([text]) => text).join())
  if (imported) return { id: imported[1] ?? 'ID' }
  if (/\bID\b/.test(code)) return { id: 'RECORD_ID', insertion: 'line' }
  const start = own[0] && /^import\s*\{ ?(?=\w)/.exec(own[0][0])
  return { id: 'ID', insertion: start ? [own[0]!.index + start[0].length, 'ID, '] : 'line' }
}

/** The source at the same length, with spaces for its comments and for what its strings and regular expressions hold. */
function blanked(source: string): string {
  return source.replace(COMMENTS_AND_LITERALS, (text) => {
    const spaces = text.replace(/[^\r\n]/g, ' ')
    return /^\/[/*]/.test(text) ? spaces.replace(/[\r\n]/g, ' ') : text[0] + spaces.slice(1, -1) + text[0]
  })
}

function checkFree(source: string, code: string, { name, folder }: Names): void {
  if (new RegExp(`\\b${name}Controller\\b`).test(code)) {
    throw new ConfigurationError(`dispatcher.ts has a ${name}Controller already. Remove it, or choose another name.`)
  }
  const taken = new RegExp(`^['"\`]/${folder}(?:/[^/]*)?['"\`]$`)
  for (const { 1: literal, index, 0: call } of code.matchAll(/\.(?:map|resource)\(\s*((['"`]) *\2)/g)) {
    const pattern = source.slice(index + call.length - literal!.length, index + call.length)
    if (!taken.test(pattern)) continue
    throw new ConfigurationError(`dispatcher.ts maps ${pattern} already. Remove that mapping, or choose another name.`)
  }
}

/** Moves past a comment that ends the line, so that it stays with its statement. */
function endOfLine(code: string, at: number): number {
  return at + (/^[ \t]*(?=[\r\n]|$)/.exec(code.slice(at))?.[0].length ?? 0)
}

/** The end of `export default new Dispatcher({ … }).map(…)`, or of any other chain of calls. */
function endOfExportedCall(code: string): number {
  const start = /\bexport\s+default\s+(?:new\s+)?(?!(?:function|async|class)\b)[\w$.\s]+?\(/.exec(code)
  if (!start || /^export\s+default\s+await\b/.test(start[0])) throw unreadable()
  let depth = 1
  for (let at = start.index + start[0].length; at < code.length; at++) {
    depth += code[at] === '(' ? 1 : code[at] === ')' ? -1 : 0
    if (depth > 0 || code[at] !== ')') continue
    const rest = code.slice(at + 1)
    if (/^\s*\.\s*[\w$]+\s*\(/.test(rest)) continue
    if (/^\s*(?:\.|=>|as\b|satisfies\b)/.test(rest)) break
    return at + 1
  }
  throw unreadable()
}

function unreadable(): ConfigurationError {
  return new ConfigurationError(
    'Nothing was changed, since dispatcher.ts has no place for the mapping. ' +
      'Save it as UTF-8, keep the dispatcher in a constant, and end the file with: export default dispatcher',
  )
}
