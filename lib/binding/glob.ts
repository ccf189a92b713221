/** Whether a name fits a pattern, in which `*` stands for any text. */
export function matchesGlob(pattern: string, name: string): boolean {
  if (!pattern.includes('*')) return pattern === name
  const [first = '', ...middle] = pattern.split('*')
  const last = middle.pop()!
  if (!name.startsWith(first)) return false
  let at = first.length
  for (const piece of middle) {
    const found = name.indexOf(piece, at)
    if (found < 0) return false
    at = found + piece.length
  }
  return name.length - last.length >= at && name.endsWith(last)
}
