import type { Awaitable } from '../../awaitable.js'
import type { BindingResult } from '../../binding/binding-result.js'
import type { FieldPath } from '../../commands/field-path.js'

/**
 * Calls a hook that may add, move or remove rows. Errors and typed text go where their rows go, and those of a row that
 * is gone go with it. It gives whether any of them moved.
 */
export async function followRows(result: BindingResult, hook: () => Awaitable<void>): Promise<boolean> {
  const names = new Set([...result.typed.keys(), ...result.rejections.flatMap(({ path }) => path?.name ?? [])])
  const trails = [...names].map((name) => [name, trailOf(result, result.pathTo(name))] as const)
  const earlier = new Set(result.rejections)
  await hook()
  const moves = new Map(
    trails.map(([name, follow]) => [name, follow()] as const).filter(([name, to]) => to?.name !== name),
  )
  if (moves.size === 0) return false

  const renamed = (name: string): string[] => (moves.has(name) ? [moves.get(name)?.name ?? []].flat() : [name])
  const typed = [...result.typed].flatMap(([name, texts]) => renamed(name).map((to) => [to, texts] as const))
  const unbound = [...result.unbound].flatMap(renamed)
  const rejections = result.rejections.flatMap((one) => {
    if (!earlier.has(one) || !one.path || !moves.has(one.path.name)) return one
    const path = moves.get(one.path.name)
    return path ? { ...one, path } : []
  })
  result.retain(() => false)
  for (const rejection of rejections) result.add(rejection)
  // Adding an error has noted the text that was sent at its new place, which is another row's.
  result.typed.clear()
  result.unbound.clear()
  for (const [name, texts] of typed) result.typed.set(name, texts)
  for (const name of unbound) result.unbound.add(name)
  return true
}

/** Notes the rows on the way to a place. The function that it gives finds that place again. */
function trailOf(result: BindingResult, path: FieldPath): () => FieldPath | undefined {
  const { root, target } = result
  const trail = path.steps.map(({ key, name, parent }) => {
    const list = parent!.field.item?.scalar ? undefined : parent!.valueIn(target)
    return {
      key,
      part: name.slice(parent!.name.length),
      rows: Array.isArray(list) ? [...(list as unknown[])] : undefined,
    }
  })
  return () => {
    let place = root
    for (const { key, part, rows } of trail) {
      const row = rows?.[key as number]
      const now = row == null ? undefined : ((place.valueIn(target) ?? []) as unknown[])
      // A hook may put a copy in the place of a row.
      const isReplaced = now?.length === rows?.length && !rows?.includes(now?.[key as number])
      const index = now?.includes(row) ? now.indexOf(row) : !now || isReplaced ? key : undefined
      if (index === undefined) return undefined
      place = result.pathTo(place.name + (now ? `[${index}]` : part))
    }
    return place
  }
}
