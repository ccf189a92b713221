import assert from 'node:assert/strict'
import { it } from 'node:test'
import { tsc } from '../support/tsc.js'

for (const experimentalDecorators of [false, true]) {
  it(`types a list's filters, order and page (experimentalDecorators: ${experimentalDecorators})`, () => {
    assert.equal(tsc([new URL('lists.types.ts', import.meta.url)], { experimentalDecorators }), '')
  })
}
