import { counted, type Outcome } from '../outcome.js'

/** Something that `check` found. */
export interface Finding {
  readonly severity: 'error' | 'warning'
  /** A camelCase word for programs, such as `missingView`. */
  readonly code: string
  /** A file and line, as far as they are known. */
  readonly place: string | undefined
  readonly message: string
}

/** Something that fails when it is used. */
export function error(code: string, place: string | undefined, message: string): Finding {
  return { severity: 'error', code, place, message }
}

/** Something that is probably not meant. */
export function warning(code: string, place: string | undefined, message: string): Finding {
  return { severity: 'warning', code, place, message }
}

/** The findings, each once and the errors first. Under `isStrict` a warning fails too. */
export function verdictOn(findings: readonly Finding[], isStrict: boolean): Outcome {
  const distinct = [...new Map(findings.map((one) => [`${one.place} ${one.message}`, one])).values()]
  const errors = distinct.filter(({ severity }) => severity === 'error')
  const warnings = distinct.filter(({ severity }) => severity === 'warning')
  const lines = [...errors, ...warnings].map(
    ({ severity, code, place, message }) => `${place ? `${place}: ` : ''}${severity}: ${message} [${code}]`,
  )
  const data = (list: Finding[]): object[] => list.map(({ code, place = null, message }) => ({ code, place, message }))
  return {
    isGood: errors.length === 0 && !(isStrict && warnings.length > 0),
    data: { errors: data(errors), warnings: data(warnings) },
    text: [...lines, `${counted(errors.length, 'error')}, ${counted(warnings.length, 'warning')}.`].join('\n'),
  }
}
