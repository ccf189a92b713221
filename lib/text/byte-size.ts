import { ConfigurationError } from '../errors.js'
import { quote } from './wording.js'

const UNITS = ['B', 'kB', 'MB', 'GB']

/** A size that was given in bytes or as text such as `'2mb'`, in bytes. A kilobyte is 1,024 bytes. */
export function bytesIn(size: number | string): number {
  const match = /^(\d+(?:\.\d+)?) ?([kmg]?b)?$/i.exec(String(size))
  if (!match) throw new ConfigurationError(`${quote(String(size))} is not a size. Give bytes, or text like "2mb".`)
  const power = UNITS.findIndex((unit) => unit.toLowerCase() === (match[2]?.toLowerCase() ?? 'b'))
  return Math.floor(Number(match[1]) * 1024 ** power)
}

/** A size for people to read, rounded down so that a file of the stated size always fits. */
export function printBytes(bytes: number): string {
  const power = UNITS.findLastIndex((_, index) => index === 0 || bytes >= 1024 ** index)
  return `${Math.floor((bytes / 1024 ** power) * 10) / 10} ${UNITS[power]}`
}
