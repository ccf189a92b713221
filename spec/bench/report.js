// Prints Markdown, a row as soon as it is known, and keeps count of the figures that miss.
const misses = []
let judged = 0

export const fixed = (value, digits = 2) => value.toFixed(digits)

export const ranged = ({ median, least, most }, digits = 2) =>
  `${fixed(median, digits)} (${fixed(least, digits)}–${fixed(most, digits)})`

/** Prints the head of a table whose `columns` map a heading to a width, and gives the function that prints a row. */
export function table(title, columns) {
  const widths = Object.entries(columns).map(([heading, width]) => Math.max(heading.length, width))
  const row = (...cells) =>
    console.log(`| ${widths.map((width, at) => `${cells[at] ?? ''}`.padEnd(width)).join(' | ')} |`)
  console.log(`\n## ${title}\n`)
  row(...Object.keys(columns))
  row(...widths.map((width) => '-'.repeat(width)))
  return row
}

/** Says whether a figure, as it is printed, is at most `reach`. */
export function verdict(name, value, reach, aim) {
  if (!(value > 0)) throw new Error(`${name} was measured as ${value}, which cannot be.`)
  const shown = Number(fixed(value))
  const ofAim = aim === undefined ? '' : `, ${shown <= aim ? 'and' : 'not'} the aim ${fixed(aim)}`
  judged++
  if (shown <= reach) return `holds ${fixed(reach)}${ofAim}`
  misses.push(`${name}: ${fixed(value)} > ${fixed(reach)}`)
  return `MISSES ${fixed(reach)}`
}

export function printVerdicts() {
  if (judged > 0) console.log(`\n${judged - misses.length} of ${judged} figures hold.`)
  for (const miss of misses) console.log(`- ${miss}`)
}

/** Prints the functions in which a CPU profile spends most of its own time. */
export function printHotSpots(title, { nodes }) {
  const hits = new Map()
  for (const { callFrame, hitCount = 0 } of nodes) {
    const { functionName, url, lineNumber } = callFrame
    const place = url && `${url.replace(/^.*\/(?:node_modules\/|(?=dist\/|spec\/))/, '')}:${lineNumber + 1}`
    const name = `${functionName || '(anonymous)'} ${place}`
    if (functionName !== '(idle)') hits.set(name, (hits.get(name) ?? 0) + hitCount)
  }
  const total = [...hits.values()].reduce((sum, count) => sum + count)
  const hottest = [...hits].sort(([, a], [, b]) => b - a).slice(0, 30)
  const row = table(title, { 'Own time': 0, Function: 80 })
  for (const [name, count] of hottest) row(`${fixed((100 * count) / total, 1)}%`, name)
}
