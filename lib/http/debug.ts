const NAME = 'koa-multiaction'

const names = (process.env.DEBUG ?? '').split(/[\s,]+/)
const covers = (name: string): boolean => (name.endsWith('*') ? NAME.startsWith(name.slice(0, -1)) : name === NAME)
const isOn = names.some(covers) && !names.some((name) => name.startsWith('-') && covers(name.slice(1)))

/** Writes a line to standard error. It exists only under `DEBUG=koa-multiaction`, so call it as `debug?.(…)`. */
export const debug: ((line: string) => void) | undefined = isOn
  ? (line) => void process.stderr.write(`${NAME} ${line}\n`)
  : undefined
