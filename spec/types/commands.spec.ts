import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

const file = new URL('commands.types.ts', import.meta.url)

it('infers the types of commands, drafts, results and validators', () => {
  assert.equal(tsc([file]), '')
})
