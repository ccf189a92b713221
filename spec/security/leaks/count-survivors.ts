// Run with --expose-gc. Visits the marked site, and prints the requests that a full collection leaves alive.
import { setTimeout } from 'node:timers/promises'
import fc from 'fast-check'
import { runs } from '../../support/property.js'
import { everyEnding, markedSite, visit, visits } from './marked-site.js'

const cleanUps: (() => unknown)[] = []
const requests: { name: string; parts: WeakRef<object>[] }[] = []
const keptOnPurpose: object[] = []

const client = await markedSite({ after: (cleanUp) => void cleanUps.push(cleanUp as () => unknown) }, (ctx, next) => {
  if (ctx.path === '/kept-on-purpose') keptOnPurpose.push(ctx.state)
  requests.push({ name: `${ctx.method} ${ctx.url}`, parts: [ctx, ctx.req, ctx.state].map((part) => new WeakRef(part)) })
  return next()
})
await client.get('/kept-on-purpose')
for (const one of [...fc.sample(visits, runs(150)), ...everyEnding()]) await visit(client, one)
// An error's stack holds on to the objects of its frames.
client.errors.length = 0

let survivors = requests
for (let round = 0; round < 20 && survivors.length > keptOnPurpose.length; round++) {
  await setTimeout(50)
  gc!()
  survivors = survivors.filter(({ parts }) => parts.some((part) => part.deref()))
}
console.log(JSON.stringify({ requests: requests.length, survivors: survivors.map(({ name }) => name) }))
for (const cleanUp of cleanUps) cleanUp()
