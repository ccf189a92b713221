import assert from 'node:assert/strict'
import { it } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Command, field } from 'koa-multiaction'
import { formOf } from '../site.js'

it('keeps no long select for each place of a tree, whose shape a visitor chooses', async (t) => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc') as () => void
  const branch = field.object((): never => Tree as never).optional()
  const country = field.enum(Array.from({ length: 50 }, (_, index) => `COUNTRY_${index}`)).optional()
  class Tree extends Command({ country, left: branch, right: branch }) {}
  const form = await formOf(t, Tree, '{{ f.groups() }}')
  const heldAfter = async (first: number, last: number) => {
    for (let leaf = first; leaf <= last; leaf++) {
      const path = leaf.toString(2).padStart(6, '0').replaceAll('0', 'left.').replaceAll('1', 'right.')
      assert.match(await form.post({ [`${path}country`]: 'COUNTRY_7' }), /"COUNTRY_7" selected/)
    }
    collect()
    return process.memoryUsage().heapUsed
  }

  const before = await heldAfter(0, 7)
  const growth = (await heldAfter(8, 63)) - before

  assert.ok(growth < 10e6, `the heap grew by ${growth} bytes`)
})
