// The templates write each statement on one line. How long it gets depends on the user's names.
const WIDTH = 120

/** Joins lines, and leaves out those that are `false` or `undefined`. */
export function lines(...parts: readonly (string | false | undefined | readonly string[])[]): string {
  return parts.flatMap((part) => (part === false || part === undefined ? [] : part)).join('\n')
}

/** `plant`, or `class: classRecord`. */
export function property(key: string, value: string): string {
  return key === value ? key : `${key}: ${value}`
}

/** An import of names in alphabetical order, without those that are `false`. */
export function importOf(from: string, ...wanted: readonly (string | false)[]): string {
  const order = (name: string): string => name.toLowerCase().replace(/^type /, '~')
  const names = wanted.filter((name) => name !== false).sort((a, b) => (order(a) < order(b) ? -1 : 1))
  return `import { ${names.join(', ')} } from '${from}'`
}

/** Whether a line needs no break. */
export function fits(line: string): boolean {
  return line.length <= WIDTH
}

/** Breaks the lines of TypeScript that are too long, where Prettier would. */
export function wrapped(code: string): string {
  return code.split('\n').flatMap(wrap).join('\n')
}

function wrap(line: string): string[] {
  if (fits(line) || /^\s*(?:\/\/|\/\*|\*|import \{ \w+ \})/.test(line)) return [line]
  const indent = /^ */.exec(line)![0]
  const flat = flattened(line)
  const broken = asUnion(line, indent) ?? asChain(line, flat, indent) ?? asList(line, flat, indent)
  return broken?.flatMap(wrap) ?? [line]
}

function asUnion(line: string, indent: string): string[] | undefined {
  const [, name, union] = /^( *\w+:|type \w+ =) ('.*' \| .*)$/.exec(line) ?? []
  if (union === undefined) return undefined
  const whole = `${indent}  ${union}`
  return [name!, ...(fits(whole) ? [whole] : union.split(' | ').map((member) => `${indent}  | ${member}`))]
}

/** One call on each line. A short object, such as `db`, keeps its first call only at the start of a statement. */
function asChain(line: string, flat: string, indent: string): string[] | undefined {
  const dots = [...flat.matchAll(/\.(?=\w+\()/g)].map(({ index }) => index)
  if (dots.length < 2) return undefined
  const cuts = /^ *\w{1,2}\.| (?:assert|client)\./.test(flat) ? dots.slice(1) : dots
  return [0, ...cuts].map((from, index) => (index > 0 ? `${indent}  ` : '') + line.slice(from, cuts[index]))
}

/** One item on each line. An object or array that is a call's last argument is opened in place of the call. */
function asList(line: string, flat: string, indent: string): string[] | undefined {
  const groups = [...flat.matchAll(/[([{]_+[)\]}]/g)]
  const group = /\{$|^ *import /.test(flat) ? groups[0] : groups.at(-1)
  if (!group) return undefined
  let [start, end] = [group.index + 1, group.index + group[0].length - 1]
  const last = /(?<=^|, )[[{]_+[\]}]$/.exec(flattened(line.slice(start, end)))
  const isHugged =
    line[start - 1] === '(' && last && start + last.index < WIDTH && !/[\]}], $/.test(line.slice(0, start + last.index))
  if (isHugged) [start, end] = [start + last.index + 1, end - 1]
  const inner = line.slice(start, end)
  const commas = [...flattened(inner).matchAll(/,/g)].map(({ index }) => index)
  const items = [-1, ...commas].map((from, index) => inner.slice(from + 1, commas[index]).trim())
  return [line.slice(0, start), ...items.map((item) => `${indent}  ${item},`), indent + line.slice(end)]
}

/** The code with `_` for each character inside a string or a pair of brackets. A bracket that stays open is kept. */
function flattened(code: string): string {
  let flat = code.replace(/'[^']*'|`[^`]*`/g, (text) => '_'.repeat(text.length))
  const open: number[] = []
  for (let at = 0; at < flat.length; at++) {
    if ('([{'.includes(flat[at]!)) open.push(at)
    const start = ')]}'.includes(flat[at]!) ? open.pop() : undefined
    if (start !== undefined) flat = flat.slice(0, start + 1) + '_'.repeat(at - start - 1) + flat.slice(at)
  }
  return flat
}
