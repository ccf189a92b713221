// The files in lib/tools/templates are real code, which the compiler, the linter and Prettier check. A project gets
// them with two kinds of change: the example's words are replaced, and so are the lines between a comment
// "#region <name>" and its "#endregion".
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The build copies the templates to dist, where they lie beside this module's folder too. */
const TEMPLATES = fileURLToPath(new URL('../templates', import.meta.url))
const MARKER = /^( *)(?:\/\/|--|#|\{#|<!--) #(?:region ([\w-]+)|endregion)\b/

/** What turns a template into a project's file. */
export interface Filling {
  /** Each word or phrase of the example, and what takes its place. */
  readonly words?: Readonly<Record<string, string>>
  /** An entry for each region of the template. */
  readonly regions?: Regions
}

/** What becomes of each region, by its name. */
export type Regions = Readonly<Record<string, Region>>

/**
 * `true` keeps a region's lines and `false` drops them. Text replaces them, at the indentation of the region's
 * comment. `each` repeats them with further words and regions.
 */
export type Region = boolean | string | readonly string[] | { readonly each: readonly Filling[] }

/** The paths of the templates below a folder such as `site`, relative to it. */
export function templatesIn(folder: string): string[] {
  return readdirSync(join(TEMPLATES, folder), { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(TEMPLATES, folder, path)).isFile())
    .map((path) => path.replaceAll(sep, '/'))
    .sort()
}

/** The text of a template, such as `site/server.ts`, filled in. */
export function fromTemplate(path: string, filling: Filling = {}): string {
  return filled(readFileSync(join(TEMPLATES, path), 'utf8').split(/\r?\n/), filling, path).join('\n')
}

function filled(lines: readonly string[], { words = {}, regions = {} }: Filling, path: string): string[] {
  const result: string[] = []
  const reworded = rewording(words)
  for (let at = 0; at < lines.length; at++) {
    const [, indent = '', name] = MARKER.exec(lines[at]!) ?? []
    if (name === undefined) {
      result.push(reworded(lines[at]!))
      continue
    }
    const region = regions[name]
    if (region === undefined) throw new Error(`Nothing fills the region "${name}" of the template ${path}.`)
    const example = lines.slice(at + 1, (at = endOfRegion(lines, at, path)))
    if (typeof region === 'boolean' || (typeof region === 'object' && 'each' in region)) {
      for (const one of region === true ? [{}] : region ? region.each : []) {
        const inner = { words: { ...words, ...one.words }, regions: { ...regions, ...one.regions } }
        result.push(...filled(example, inner, path))
      }
    } else {
      result.push(...[region].flat().map((text) => text.replace(/^(?=.)/gm, indent)))
    }
  }
  return result
}

function endOfRegion(lines: readonly string[], start: number, path: string): number {
  for (let at = start, depth = 0; at < lines.length; at++) {
    const marker = MARKER.exec(lines[at]!)
    if (marker) depth += marker[2] === undefined ? -1 : 1
    if (depth === 0) return at
  }
  throw new Error(`The region in line ${start + 1} of the template ${path} has no end.`)
}

/** Replaces in one pass, the longest word first, so that a user's own name is never replaced again. */
function rewording(words: Readonly<Record<string, string>>): (line: string) => string {
  const examples = Object.keys(words).sort((a, b) => b.length - a.length)
  if (examples.length === 0) return (line) => line
  const pattern = new RegExp(examples.map((word) => word.replace(/[^\w ]/g, '\\$&')).join('|'), 'g')
  return (line) => line.replace(pattern, (word) => words[word]!)
}
