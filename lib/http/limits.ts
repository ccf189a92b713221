import { ConfigurationError, RequestError } from '../errors.js'
import { bytesIn } from '../text/byte-size.js'
import { checkOptions } from '../text/wording.js'

/** What one request may ask of the server. Sizes are bytes, or text such as `'2mb'`. */
export interface LimitOptions {
  /** A body after decompression, not counting its files. Default: 1 MB. */
  bodySize?: number | string
  /** How long a body may stall, in seconds. Default: 30. */
  bodySeconds?: number
  /** How long a request may wait for the lock of its session or form, in seconds. Default: 30. */
  lockSeconds?: number
  /** Values, in any notation. Default: 10,000. */
  parameters?: number
  /** One uploaded file. Default: 20 MB. */
  fileSize?: number | string
  /** A browser's files past `fileSize`, together, that are read and dropped so that their form can come back. Default: 100 MB. */
  drainSize?: number | string
  /** Default: 20. */
  files?: number
  /** Default: 2,048. */
  pathLength?: number
  /** The full name of a place in a command, with the keys of its maps. Default: 1,024. */
  nameLength?: number
  /** The nesting of names, JSON and XML. Default: 32. */
  depth?: number
  /** How long an index, or an array in JSON or XML, may make a list. Default: 1,000. */
  collectionSize?: number
  /** The objects, collections and list gaps that binding may create. Default: 10,000. */
  objects?: number
  /** The command of a form that is kept on the server, as it is stored. Default: 4 MB. */
  formSize?: number | string
  /** The uploads that wait in one visitor's kept forms. Default: 50. */
  keptFiles?: number
  /** Their size together. Default: 100 MB. */
  keptSize?: number | string
  /** The keys of `once` that are kept for one user or session. Clients without either share 16 times as many. Default: 8,192. */
  onceKeys?: number
  /** The errors that are reported; the rest are counted. Default: 100. */
  errors?: number
}

/** Every limit, as a number. */
export type Limits = Readonly<Record<LimitName, number>> & {
  /** `collectionSize` if the application has set it. Only then does it bound a repeated name too. */
  readonly listSize?: number
}

type LimitName = keyof LimitOptions

const DEFAULTS: Record<LimitName, number> = {
  bodySize: 1024 ** 2,
  bodySeconds: 30,
  lockSeconds: 30,
  parameters: 10_000,
  fileSize: 20 * 1024 ** 2,
  drainSize: 100 * 1024 ** 2,
  files: 20,
  pathLength: 2048,
  nameLength: 1024,
  depth: 32,
  collectionSize: 1000,
  objects: 10_000,
  formSize: 4 * 1024 ** 2,
  keptFiles: 50,
  keptSize: 100 * 1024 ** 2,
  onceKeys: 8192,
  errors: 100,
}

const SIZES: readonly LimitName[] = ['bodySize', 'fileSize', 'drainSize', 'formSize', 'keptSize']

const STATUSES: Partial<Limits> = {
  bodySize: 413,
  fileSize: 413,
  files: 413,
  formSize: 413,
  pathLength: 414,
  bodySeconds: 408,
}

/** Checks the options and fills in the defaults. */
export function limitsFrom(options: LimitOptions = {}): Limits {
  checkOptions('limits', options, Object.keys(DEFAULTS))
  const limits = { ...DEFAULTS }
  for (const name of Object.keys(options) as LimitName[]) {
    const given = options[name] ?? DEFAULTS[name]
    const value = typeof given === 'string' && SIZES.includes(name) ? bytesIn(given) : given
    if (typeof value !== 'number' || !(value > 0 || (value === 0 && name === 'files'))) {
      throw new ConfigurationError(`limits.${name} must be a number above 0, not ${String(given)}.`)
    }
    limits[name] = value
  }
  return { ...limits, listSize: options.collectionSize ?? Infinity }
}

/** The refusal of a request whose `subject`, such as "The body", is past a limit. */
export function limitExceeded(subject: string, name: LimitName, limits: Limits): RequestError {
  const message = `${subject} is past the limit ${name} (${limits[name]}).`
  return RequestError.own(message, { status: STATUSES[name] ?? 400, code: 'limitExceeded' })
}
