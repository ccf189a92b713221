// Run by growth.spec.ts, in a process with a small heap. It prints what it measured as JSON.
import { Command, field, type CommandType } from 'koa-multiaction'
import { formOf } from '../site.js'

const cleanUps: (() => unknown)[] = []
const scope = { after: (cleanUp: () => unknown) => void cleanUps.push(cleanUp) } as never
const held = () => (globalThis.gc!(), process.memoryUsage().heapUsed)

class Node extends Command({
  count: field.integer(),
  note: field.string().optional(),
  lines: field.list(field.object((): CommandType<Node> => Node)).optional(),
}) {}
const tree = await formOf(scope, Node, '{{ f.summary() }}{{ f.groups() }}')
const nested = (await tree.post(`${'lines[999].'.repeat(9)}count=1`)).length

const size = field.enum(['S', 'M', 'L'])
const Row = Command(Object.fromEntries(Array.from({ length: 9 }, (_, index) => [`size${index}`, size])))
const Table = Command({ rows: field.rows(Row) })
const locales = ['en', 'de', 'fr', 'es', 'it']
const table = await formOf(scope, Table, '{{ f.groups() | length }}', { locales })
const heaps: number[] = []
for (const locale of locales) {
  await table.show(new Table({ rows: Array.from({ length: 999 }, () => ({})) }), {}, { 'accept-language': locale })
  heaps.push(held())
}

for (const cleanUp of cleanUps) await cleanUp()
console.log(JSON.stringify({ nested, forEachLocale: (heaps[4]! - heaps[1]!) / 3 }))
