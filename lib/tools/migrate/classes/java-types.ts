/** A Java type that a request can set from one text. */
export interface Scalar {
  /** The name of the function of `field`. */
  readonly field: string
  readonly type: string
}

const SCALARS: readonly [java: RegExp, field: string, type: string][] = [
  [/^(?:String|CharSequence|StringBuffer|StringBuilder|char|Character|UUID)$/, 'string', 'string'],
  [/^(?:boolean|Boolean)$/, 'boolean', 'boolean'],
  [/^(?:int|Integer|long|Long|short|Short|byte|Byte)$/, 'integer', 'number'],
  [/^(?:double|Double|float|Float|Number)$/, 'number', 'number'],
  [/^BigDecimal$/, 'decimal', 'string'],
  [/^BigInteger$/, 'bigint', 'bigint'],
  [/^(?:Date|Timestamp|Calendar|DateTime|LocalDateTime|Instant)$/, 'date', 'Date'],
  [/^LocalDate$/, 'day', 'string'],
  [/^(?:LocalTime|Time)$/, 'time', 'string'],
  [/^(?:URL|URI)$/, 'url', 'URL'],
  [/^Locale$/, 'locale', 'Intl.Locale'],
  [/^(?:(?:Commons)?MultipartFile|byte\[\])$/, 'file', 'Upload'],
]

/** What a type is here, if it is a single value. */
export function scalarOf(written: string): Scalar | undefined {
  const found = SCALARS.find(([java]) => java.test(written.replace(/^(?:\w+\.)+/, '')))
  return found && { field: found[1], type: found[2] }
}

/** What a type holds, if it is an array, a collection or a map. A raw type has no `item`. */
export function containerOf(written: string): { kind: 'list' | 'set' | 'map'; item: string | undefined } | undefined {
  if (scalarOf(written)) return undefined
  if (written.endsWith('[]')) return { kind: 'list', item: written.slice(0, -2) }
  const [, name = '', given] = /^(?:\w+\.)*(\w+)(?:<(.*)>)?$/.exec(written) ?? []
  const kind = /^(?:(?:Array|Linked|AutoPopulating)?List|Collection|Vector)$/.test(name)
    ? 'list'
    : /^(?:Sorted|Tree|(?:Linked)?Hash)?Set$/.test(name)
      ? 'set'
      : /^(?:(?:Sorted|Tree|(?:Linked)?Hash)?Map|Hashtable|Properties)$/.test(name)
        ? 'map'
        : undefined
  const item = (kind === 'map' ? given?.replace(/^[^,]*,/, '') : given)?.replace(/^\?(?:extends)?/, '')
  return kind && { kind, item: item || undefined }
}

/** The TypeScript type of a property. `named` gives that of a class. */
export function typeOf(written: string, named: (name: string) => string | undefined = () => undefined): string {
  const container = containerOf(written)
  if (!container) return scalarOf(written)?.type ?? named(written) ?? 'unknown'
  const item = container.item ? typeOf(container.item, named) : 'unknown'
  if (container.kind === 'list') return item.includes('|') ? `(${item})[]` : `${item}[]`
  return container.kind === 'set' ? `Set<${item}>` : `Map<string, ${item}>`
}
