import { ConfigurationError } from '../errors.js'

/** Outside text, made safe for an error message or a log line: quoted, on one line, and cut short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

/** The candidates that `name` may be a typo of, the closest first. */
export function nearMisses(name: string, candidates: Iterable<string>): string[] {
  const allowed = Math.max(2, Math.floor(Math.min(name.length, 60) / 3))
  return [...candidates]
    .filter((candidate) => Math.abs(candidate.length - name.length) <= allowed)
    .map((candidate) => ({ candidate, distance: editDistance(name.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ distance }) => distance <= allowed)
    .sort((a, b) => a.distance - b.distance)
    .map(({ candidate }) => candidate)
}

/** A sentence to end a message with: the nearest name, or else the names to choose from. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const names = [...candidates]
  const [nearest] = nearMisses(name, names)
  if (nearest !== undefined) return `Did you mean ${quote(nearest)}?`
  if (names.length === 0) return 'There are none.'
  return `Choose from ${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : '.'}`
}

/** Refuses an option that `owner` does not have, since a mistyped one would otherwise be silently ignored. */
export function checkOptions(owner: string, options: object, known: readonly string[]): void {
  for (const name in options) {
    if (known.includes(name)) continue
    throw new ConfigurationError(`${owner} has no option ${quote(name)}. ${suggestion(name, known)}`)
  }
}

/** Refuses anything but an array for these options, since passing a single value is a common mistake. */
export function checkLists<T extends object>(owner: string, options: T, names: readonly (keyof T & string)[]): void {
  const name = names.find((one) => options[one] !== undefined && !Array.isArray(options[one]))
  if (name) throw new ConfigurationError(`${owner}: ${name} is a list. Write it in square brackets.`)
}

/** Counts insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = []
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      const replaced = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1)
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, replaced, swapped ? older[j - 2]! + 1 : Infinity)
    }
    older = previous
    previous = row
  }
  return previous[b.length]!
}
