import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

it('types search and dependsOn, and still takes a table with a search of its own', () => {
  assert.equal(tsc([new URL('pickers.types.ts', import.meta.url)]), '')
})
