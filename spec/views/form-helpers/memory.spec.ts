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

it("refuses to fill a template's own loop with hundreds of gaps", async (t) => {
  const type = Command({ lines: field.list(field.object(Command({ tags: field.list(field.string()) }))) })
  const loops = '{% for line in command.lines %}L{% for tag in line.tags %}T{% endfor %}{% endfor %}'
  const form = await formOf(t, type, loops)
  const nested = [0, 1, 2].map((index) => `lines[${index}].tags[200]=a`).join('&')
  for (const sparse of ['lines[999].tags=a', 'lines[0].tags[999]=a', nested])
    assert.match(await form.post(sparse), /skips too many indexes/)
  assert.equal(await form.post('lines[99].tags=a'), `${'L'.repeat(100)}T`)
  const whole = Array.from({ length: 600 }, (_, index) => `lines[${index}].tags=a`).join('&')
  assert.equal(await form.post(whole), 'LT'.repeat(600))
})
