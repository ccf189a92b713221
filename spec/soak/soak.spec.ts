import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { it } from 'node:test'
import { FROM_SOURCE } from '../support/samples.js'

const cases: [name: string, FAULT: string, status: number, RegExp][] = [
  ['passes', '', 0, /every answer was its request's own/],
  ['fails on a server that leaks', 'leak', 1, /The heap is not flat/],
  ['fails on a server that mixes up its requests', 'mixup', 1, /belongs to another request/],
]
for (const [name, FAULT, status, expected] of cases) {
  it(`a short soak ${name}`, () => {
    const options = { env: { ...process.env, FAULT }, encoding: 'utf8' } as const
    const run = spawnSync(process.execPath, [...FROM_SOURCE, 'spec/soak/run.ts', '1000'], options)
    assert.match(run.stdout + run.stderr, expected)
    assert.equal(run.status, status)
  })
}
