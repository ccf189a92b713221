import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { testClient } from 'koa-multiaction/testing'

// Each test file runs in its own process, with an empty database and session store of its own.
const folder = mkdtempSync(join(tmpdir(), 'test-data-'))
process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
process.env.DATA_DIR = folder
delete process.env.REDIS_URL

export const { default: dispatcher } = await import('../dispatcher.js')

/** One visitor, who keeps cookies. Its requests open no socket. */
export const client = testClient(dispatcher)

export const AS_BROWSER = { headers: { accept: 'text/html' } }
export const AS_PROGRAM = { headers: { accept: 'application/json' } }

/** Values as a form sends them. */
export function asForm(values: object): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value ?? '')]))
}

/** Adds a record through the JSON API, and returns its id. */
export async function add(url: string, json: object): Promise<number> {
  const response = await client.post(url, { json, ...AS_PROGRAM })
  assert.equal(response.status, 201, response.text)
  return Number(response.headers.location?.split('/').at(-1))
}
