import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { CstNode } from 'java-parser'
import { ConfigurationError } from '../../errors.js'
import { SourceError } from '../report.js'

/** Reads a Java file into a syntax tree, or throws a `SourceError`. */
export type ParseJava = (text: string) => CstNode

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
      return parse(withoutOldNames(text))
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

/** Before Java 5, `enum` was a usual name for a variable, and DOS ended a file with Ctrl-Z. Every offset is kept. */
function withoutOldNames(text: string): string {
  return text.replace(/"(?:\\.|[^"\\\n])*"|\benum\b(?!\s+[\p{L}_$])|\x1a/gu, (found) =>
    found === 'enum' ? 'enu_' : found === '\x1a' ? ' ' : found,
  )
}
