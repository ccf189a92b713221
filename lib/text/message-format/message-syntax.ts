/** What stands between the braces of `{0,number,integer}`. The style keeps its quotes. */
export interface Placeholder {
  readonly index: string
  readonly type: string
  readonly style: string
}

/** Text that stood in single quotes. */
export interface Quotation {
  readonly text: string
  readonly closed: boolean
}

/** A message taken apart. */
export interface MessageParts {
  /** Plain text with its quoting undone, and placeholders. */
  readonly parts: readonly (string | Placeholder)[]
  /** The quotations outside placeholders. */
  readonly quotations: readonly Quotation[]
  /** The text from a brace that is never closed. */
  readonly unclosed?: string
}

/** The style of a `choice`, taken apart at each `|`. */
export interface ChoiceParts {
  /** `relation` is `#`, `≤` or `<`; it is empty in a branch that has none, and all its text is then in `limit`. */
  readonly branches: readonly { readonly limit: string; readonly relation: string; readonly text: string }[]
  readonly quotations: readonly Quotation[]
}

/** Splits a message into text and placeholders, by the quoting rules of Java's MessageFormat. Never throws. */
export function splitMessage(pattern: string): MessageParts {
  const parts: (string | Placeholder)[] = []
  const quotations: Quotation[] = []
  for (let position = 0; position < pattern.length;) {
    if (pattern[position] === '{') {
      const end = closingBrace(pattern, position)
      if (end < 0) return { parts, quotations, unclosed: pattern.slice(position) }
      const [index = '', type = '', ...style] = pattern.slice(position + 1, end).split(',')
      parts.push({ index, type: type.trim().toLowerCase(), style: style.join(',') })
      position = end + 1
    } else {
      const { text, end } = readText(pattern, position, '{', quotations)
      parts.push(text)
      position = end
    }
  }
  return { parts, quotations }
}

/** Splits the style of a `choice`, such as `0#none|1#one|1<many`, and undoes one level of quoting. Never throws. */
export function splitChoice(style: string): ChoiceParts {
  const branches = []
  const quotations: Quotation[] = []
  for (let position = 0; position < style.length;) {
    const limit = readText(style, position, '#<≤|', quotations)
    const relation = style[limit.end] === '|' ? '' : (style[limit.end] ?? '')
    const { text, end } = readText(style, limit.end + relation.length, '|', quotations)
    if (relation !== '' || limit.text.trim() !== '') branches.push({ limit: limit.text.trim(), relation, text })
    position = end + 1
  }
  return { branches, quotations }
}

/** Splits the style of a `plural`, such as `=0{none} other{# books}`. A branch without braces has no text. Never throws. */
export function splitPlural(style: string): { readonly selector: string; readonly text?: string }[] {
  const open = style.indexOf('{')
  const close = open < 0 ? -1 : closingBrace(style, open)
  if (close < 0) return style.trim() === '' ? [] : [{ selector: style.trim() }]
  const branch = { selector: style.slice(0, open).trim(), text: style.slice(open + 1, close) }
  return [branch, ...splitPlural(style.slice(close + 1))]
}

/** A branch of a `plural`, with `placeholder` for each `#` that is neither quoted nor inside another placeholder. */
export function withCount(branch: string, placeholder: string): string {
  let depth = 0
  return branch.replace(/'[^']*'|[{}#]/g, (token) => {
    depth += token === '{' ? 1 : token === '}' ? -1 : 0
    return token === '#' && depth === 0 ? placeholder : token
  })
}

/** The messages inside a `choice` or a `plural`. */
export function branchesOf({ type, style }: Placeholder): string[] {
  const branches = type === 'choice' ? splitChoice(style).branches : type === 'plural' ? splitPlural(style) : []
  return branches.map(({ text = '' }) => text)
}

/** Reads up to the first of the characters `stops` outside quotes. Two quotes are one apostrophe, in quotes or not. */
function readText(source: string, start: number, stops: string, found: Quotation[]): { text: string; end: number } {
  let text = ''
  let opened = -1
  let end = start
  for (; end < source.length; end++) {
    const character = source[end]!
    if (opened < 0 && stops.includes(character)) break
    if (character !== "'") text += character
    else if (source[end + 1] === "'") text += source[++end]
    else if (opened < 0) opened = end + 1
    else {
      found.push({ text: source.slice(opened, end), closed: true })
      opened = -1
    }
  }
  if (opened >= 0) found.push({ text: source.slice(opened), closed: false })
  return { text, end }
}

function closingBrace(pattern: string, start: number): number {
  let depth = 0
  let quoted = false
  for (let position = start; position < pattern.length; position++) {
    const character = pattern[position]
    if (character === "'") quoted = !quoted
    else if (!quoted && character === '{') depth++
    else if (!quoted && character === '}' && --depth === 0) return position
  }
  return -1
}
