// A template has each statement on one line, which the user's names can make too long.
const WIDTH = 120

/** Takes from each import the names that the code does not use, so that a template can import all that it may need. */
export function withoutUnusedImports(code: string): string {
  const imports = /^(import (?:type )?)\{ (.*) \}( from .*\n)/gm
  const used = new Set(
    code
      .replace(imports, '')
      .replace(/\/\*.*\*\/|'.*?'|\/\/ .*/g, '')
      .match(/\w+/g),
  )
  return code.replace(imports, (_, start: string, names: string, end: string) => {
    const needed = names.split(', ').filter((name) => used.has(name.replace(/^type /, '')))
    return needed.length > 0 ? `${start}{ ${needed.join(', ')} }${end}` : ''
  })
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
  const broken =
    asUnion(line, indent) ?? asCall(line, indent) ?? asChain(line, flat, indent) ?? asList(line, flat, indent)
  return broken?.flatMap(wrap) ?? [line]
}

function asUnion(line: string, indent: string): string[] | undefined {
  const [, name, union] = /^( *\w+:|type \w+ =) ('.*' \| .*)$/.exec(line) ?? []
  if (union === undefined) return undefined
  const whole = `${indent}  ${union}`
  return [name!, ...(fits(whole) ? [whole] : union.split(' | ').map((member) => `${indent}  | ${member}`))]
}

/** A method whose one parameter is destructured has a line for each member. */
function asCall(line: string, indent: string): string[] | undefined {
  const [, head, members, tail] = /^( *(?:async )?\w+\(\{) (.*) (\}: Call\b.*)$/.exec(line) ?? []
  if (members === undefined) return undefined
  return [head!, ...members.split(', ').map((member) => `${indent}  ${member},`), indent + tail!]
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
