import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

it('lets every hook of a form be overridden, sync or async, and takes the clients of both Redis libraries', () => {
  assert.equal(tsc([new URL('forms.types.ts', import.meta.url)]), '')
})
