/** A place in the old application. `file` is relative to the folder that is migrated. */
export interface Place {
  readonly file: string
  readonly line: number
}

/** The sections of MIGRATION.md. The last three are things to look at; the others are gaps. */
export type Topic = 'file' | 'security' | 'wiring' | 'bean' | 'method' | 'page' | 'unbound' | 'escaped' | 'review'

/** One line of MIGRATION.md. */
export interface Finding extends Place {
  readonly topic: Topic
  /** What was found, and what to do about it. */
  readonly text: string
}

/** Everything that a person has to finish or look at. */
export class Report {
  readonly #findings = new Map<string, Finding>()

  /** Notes a finding once, however often it is met. */
  add(topic: Topic, { file, line }: Place, text: string): void {
    this.#findings.set(`${file}:${line} ${text}`, { topic, file, line, text })
  }

  /** The findings of one topic, by file and line. */
  of(topic: Topic): Finding[] {
    const findings = [...this.#findings.values()].filter((finding) => finding.topic === topic)
    return findings.sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1))
  }

  /** Runs the work for one file. A failure is noted, and costs that file only. */
  attempt<T>(file: string, work: () => T): T | undefined {
    try {
      return work()
    } catch (error) {
      const line = error instanceof SourceError ? error.line : 1
      this.add('file', { file, line }, `${reasonOf(error)} Mend the file and migrate again, or port it by hand.`)
      return undefined
    }
  }
}

/** Something in a file that cannot be read or translated. */
export class SourceError extends Error {
  override name = 'SourceError'
  readonly line: number

  constructor(message: string, line = 1) {
    super(message)
    this.line = line
  }
}

/** An error's message as one sentence. */
export function reasonOf(error: unknown): string {
  const text = (error instanceof Error ? error.message : String(error)).replace(/\s+/g, ' ').trim()
  return /[.?]$/.test(text) ? text : `${text}.`
}

/** `file:line`, as editors and terminals link it. */
export function placeText({ file, line }: Place): string {
  return `${file}:${line}`
}

/** A piece of source for a finding: on one line, cut short, and marked as code. */
export function code(source: string): string {
  const text = source.replace(/\s+/g, ' ').trim().replaceAll('`', "'")
  return `\`${text.length > 100 ? `${text.slice(0, 100)}…` : text}\``
}

/** Gives the line of an offset in `text`. */
export function lineFinder(text: string): (offset: number) => number {
  const breaks = [...text.matchAll(/\n/g)].map(({ index }) => index)
  return (offset) => {
    let [low, high] = [0, breaks.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if (breaks[middle]! < offset) low = middle + 1
      else high = middle
    }
    return low + 1
  }
}
