import { readFileSync } from 'node:fs'

/** The fenced blocks of a page. After its language, a fence may name the file that it shows, or say `fragment`. */
export function codeBlocks(page: string | URL) {
  const text = readFileSync(page, 'utf8')
  return [...text.matchAll(/^```(\w*) *(.*)\n([^]*?)^```$/gm)].map(({ 1: language, 2: label, 3: code, index }) => ({
    language: language!,
    label: label!,
    code: code!,
    line: text.slice(0, index).split('\n').length,
  }))
}
