/**
 * Remembers what `compute` gave for the latest `size` keys. Use it wherever a request can influence the key (a locale,
 * an `Accept` header), so that no cache grows without bound.
 */
export function boundedCache<V>(size: number, compute: (key: string) => V): (key: string) => V {
  const values = new Map<string, V>()
  return (key) => {
    const known = values.get(key)
    if (known !== undefined || values.has(key)) return known as V
    if (key.length > LONGEST_KEY) return compute(key)
    // A substring keeps the whole text that it was cut from alive; a copy does not.
    const copy = structuredClone(key)
    const value = compute(copy)
    if (values.size >= size) values.delete(values.keys().next().value!)
    values.set(copy, value)
    return value
  }
}

const LONGEST_KEY = 512
