/** What a command comes to. */
export interface Outcome {
  /** Whether it found nothing wrong. */
  readonly isGood: boolean
  /** For `--json`. */
  readonly data: unknown
  /** For a person. */
  readonly text: string
  /** For standard error. */
  readonly notes?: string
}

/** A reason why the command cannot run. Its message says all, so it is shown without a stack. */
export class UsageError extends Error {
  override name = 'UsageError'
}

/** Rows as lines, with their columns aligned. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]!.length), 0)) ?? []
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column]!)).join('  '))
  return lines.map((line) => line.trimEnd()).join('\n')
}

/** `1 error`, `2 errors`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`
}
