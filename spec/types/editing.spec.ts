import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

it('holds version to the record that load finds, and the other options of editing to their types', () => {
  assert.equal(tsc([new URL('editing.types.ts', import.meta.url)]), '')
})
