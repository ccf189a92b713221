import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { CstNode } from 'java-parser'
import { ConfigurationError } from '../../../errors.js'
import { SourceError } from '../report.js'

/** Reads a Java file into a syntax tree, or throws a `SourceError`. */
export type ParseJava = (text: string) => CstNode

/** A comment, a literal, a word or any other character. */
export const JAVA_TOKEN: RegExp =
  /\/\/.*|\/\*[^]*?\*\/|"""[^]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])+'|\d+\.\d+|[\p{L}\p{N}_$]+|\S/gu

/** Loads java-parser from the working folder, or else from beside our package. */
export async function loadJavaParser(): Promise<ParseJava> {
  const path = [join(process.cwd(), 'package.json'), import.meta.url].map(locateFrom).find(Boolean)
  if (path === undefined) {
    throw new ConfigurationError(
      'migrate reads Java with the package java-parser. Run "npm install --save-dev java-parser@3", and try again.',
    )
  }
  const { parse } = (await import(pathToFileURL(path).href)) as { parse: ParseJava }
  return (text) => {
    try {
      return parse(declarationsOf(text))
    } catch (error) {
      const [, line = '1', column = '1'] = /line: (\d+), column: (\d+)/.exec((error as Error).message) ?? []
      throw new SourceError(`The Java cannot be read at column ${column}.`, Number(line))
    }
  }
}

function locateFrom(file: string): string | undefined {
  try {
    return createRequire(file).resolve('java-parser')
  } catch {
    return undefined
  }
}

/**
 * The text with spaces in place of the bodies of methods, which are not translated and take most of the parser's time.
 * Before Java 5, `enum` was a usual name for a variable, and DOS ended a file with Ctrl-Z. Every offset is kept.
 */
function declarationsOf(text: string): string {
  let declarations = ''
  let [depth, copied, followsSignature] = [0, 0, false]
  for (const { 0: token, index } of text.matchAll(JAVA_TOKEN)) {
    if (depth > 0) {
      depth += token === '{' ? 1 : token === '}' ? -1 : 0
      if (depth > 0) continue
      declarations += text.slice(copied, index).replace(/[^\n]+/g, (line) => ' '.repeat(line.length))
      copied = index
    } else if (token === '{' && followsSignature) {
      declarations += text.slice(copied, index + 1)
      ;[depth, copied] = [1, index + 1]
    }
    if (token === ')') followsSignature = true
    else if (/^(?:[{};=(]|class|interface|enum)$/.test(token)) followsSignature = false
  }
  return (declarations + text.slice(copied)).replace(/\benum(?=\s*[.;,)=])/g, 'enu_').replaceAll('\x1a', ' ')
}
