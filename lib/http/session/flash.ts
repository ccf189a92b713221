import { createHash } from 'node:crypto'
import type { SessionContext } from './session.js'
import { isId, newId } from '../store/ids.js'
import { fromStored, toStored } from '../store/stored-value.js'

/*
 * Flash attributes wait in the store as `flash:<id>`. A cookie lists `<id>.<digest of the path>` for each redirect
 * under way, so that no other request, from this tab or another, takes them or has to ask the store.
 */

const SECONDS = 180
const MOST_UNDER_WAY = 5

/** Keeps `attributes` for the next request to `path`, which is decoded and includes the mount's prefix. */
export async function saveFlash(context: SessionContext, path: string, attributes: object): Promise<void> {
  const { ctx, records, settings, editors } = context
  const id = newId()
  await records.write(`flash:${id}`, { attributes: toStored({ ...attributes }, editors) }, SECONDS, {
    sealSecrets: true,
  })
  const digest = digestOf(path)
  const others = ticketsIn(context).filter((ticket) => !ticket.endsWith(digest))
  settings.flashCookie.write(ctx, [...others, id + digest].slice(-MOST_UNDER_WAY).join('~'), SECONDS)
}

/** The attributes that were kept for `path`. They are given out once. */
export async function takeFlash(context: SessionContext, path: string): Promise<Record<string, unknown> | undefined> {
  const { ctx, records, settings, editors } = context
  const tickets = ticketsIn(context)
  const digest = digestOf(path)
  const ticket = tickets.find((one) => one.endsWith(digest))
  if (ticket === undefined) return undefined
  const key = `flash:${ticket.slice(0, -digest.length)}`
  const record = await records.read<{ attributes: unknown }>(key)
  if (record) await records.delete(key)
  settings.flashCookie.write(ctx, tickets.filter((one) => one !== ticket).join('~'), SECONDS)
  return record && (fromStored(record.attributes, editors) as Record<string, unknown>)
}

function ticketsIn({ ctx, settings }: SessionContext): string[] {
  const tickets = settings.flashCookie.read(ctx)?.split('~') ?? []
  return tickets.filter((ticket) => isId(ticket.slice(0, -9)) && /\.[\w-]{8}$/.test(ticket)).slice(-MOST_UNDER_WAY)
}

function digestOf(path: string): string {
  return `.${createHash('sha256').update(path).digest('base64url').slice(0, 8)}`
}
