/** One key and value of a properties file, and where they stand. */
export interface PropertiesEntry {
  key: string
  value: string
  /** The line on which the entry starts, from 1. */
  line: number
  /** The entry as written, with its escapes and continued lines; in XML, its element. */
  raw: string
}

/** Makes the error for a fault on a line of the file that is being read. */
export type ErrorAt = (line: number, message: string) => Error

/** Warns of something doubtful on a line of the file that is being read. */
export type WarnAt = (line: number, message: string) => void
