import assert from 'node:assert/strict'
import { it } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Command, DataBinder, field } from 'koa-multiaction'

it('forgets the constraints of fields that were declared for one request', async () => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc') as () => void
  let declared = 0
  const heldAfter = (count: number) => {
    for (let index = 0; index < count; index++) field.integer({ maximum: declared++ })
    collect()
    return process.memoryUsage().heapUsed
  }
  const Early = Command({ amount: field.integer({ maximum: 5 }) })

  const before = heldAfter(1000)
  const growth = heldAfter(3000) - before

  assert.ok(growth < 3e6, `the heap grew by ${growth} bytes`)
  const binder = new DataBinder(new Early())
  binder.bind({ amount: '6' })
  assert.equal((await binder.validate()).fieldError('amount')?.code, 'maximum')
})
