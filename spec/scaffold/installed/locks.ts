import assert from 'node:assert/strict'
import { join } from 'node:path'
import type { TestContext } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import Database from 'libsql'
import { Client } from '../../support/http.js'
import { SERVE, start } from './installation.js'

/** Holds the database of a project with beds until a POST has failed. The POSTs after that must outlive a restart. */
export async function assertOutlivesLock(t: TestContext, folder: string) {
  const server = await start(t, folder, SERVE)
  const client = new Client(server.origin)
  const names = async (from: Client) =>
    (await from.get('/beds.json')).json.beds.map((bed: { name: string }) => bed.name)
  const before = await names(client)

  const other = new Database(join(folder, 'data/database.sqlite'))
  other.exec('BEGIN IMMEDIATE')
  let isWaiting = true
  const refused = client.post('/beds', { json: { name: 'Refused' } }).finally(() => (isWaiting = false))
  await setTimeout(300)
  assert.deepEqual(await names(new Client(server.origin)), before)
  assert.ok(isWaiting, 'A page must be served while a write waits.')
  assert.equal((await refused).status, 503)
  other.exec('COMMIT')
  other.close()

  const added = ['A', 'B', 'C', 'D', 'E']
  for (const name of added) assert.equal((await client.post('/beds', { json: { name } })).status, 201)
  await server.stop()
  assert.deepEqual(await names(new Client((await start(t, folder, SERVE)).origin)), [...added.reverse(), ...before])
}
