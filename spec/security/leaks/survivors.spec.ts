import assert from 'node:assert/strict'
import { it } from 'node:test'
import { fileURLToPath } from 'node:url'
import { node } from '../../cli/support.js'

it('keeps no request alive after its response, while the dispatcher and its store live on', async () => {
  const { code, stdout, stderr } = await node([
    '--expose-gc',
    fileURLToPath(import.meta.resolve('./count-survivors.ts')),
  ])

  assert.equal(code, 0, stderr)
  const { requests, survivors } = JSON.parse(stdout)
  assert.ok(requests > 500)
  assert.deepEqual(survivors, ['GET /kept-on-purpose'])
})
