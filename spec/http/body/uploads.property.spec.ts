import assert from 'node:assert/strict'
import type { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { it } from 'node:test'
import fc from 'fast-check'
import { limitsFrom } from '../../../lib/http/limits.js'
import { readMultipart } from '../../../lib/http/body/multipart.js'
import { UploadFolder } from '../../../lib/http/body/uploads.js'
import { runs } from '../../support/property.js'

// A socket cannot be told where to cut its packets, so the reader is fed directly.
async function read(body: string, sizes: number[]) {
  const chunks: Buffer[] = []
  for (let at = 0; at < body.length; at += chunks.at(-1)!.length) {
    chunks.push(Buffer.from(body.slice(at, at + sizes[chunks.length % sizes.length]!), 'latin1'))
  }
  const req = Object.assign(Readable.from(chunks), { headers: {} }) as unknown as IncomingMessage
  const folder = new UploadFolder()
  try {
    const { pairs } = await readMultipart(req, 'edge', folder, {
      fallback: 'utf-8',
      limits: limitsFrom({ bodySeconds: 5 }),
    })
    const parts = pairs.map(async ([name, value]) => ({
      name,
      isFile: typeof value !== 'string',
      content: typeof value === 'string' ? value : (await buffer(value.stream())).toString('latin1'),
    }))
    return await Promise.all(parts)
  } finally {
    await folder.remove()
  }
}

const nearBoundary = fc.constantFrom(
  '\r',
  '\n',
  '\r\n',
  '\r\n\r\n',
  '-',
  '--',
  '\r\n-',
  '\r\n--ed',
  '\r\n--edg.',
  'a',
  '\0',
)
const content = fc
  .tuple(fc.array(nearBoundary, { maxLength: 8 }), fc.constantFrom(0, 0, 0, 0, 20_000))
  .map(([pieces, padding]) => 'x'.repeat(padding) + pieces.join(''))
const parts = fc.array(
  fc.record(
    { name: fc.constantFrom('a', 'b[0]', 'c; filename=d'), isFile: fc.boolean(), content },
    { noNullPrototype: true },
  ),
  { maxLength: 4 },
)
const sizes = fc
  .tuple(fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 }), fc.constantFrom([], [], [20_050], [65_536]))
  .map((both) => both.flat())

function encode(all: { name: string; isFile: boolean; content: string }[]): string {
  const encoded = all.map(
    (part) =>
      `--edge\r\nContent-Disposition: form-data; name="${part.name}"${part.isFile ? '; filename="f"' : ''}\r\n\r\n${part.content}\r\n`,
  )
  return `${encoded.join('')}--edge--`
}

it('reads the same parts wherever the packets are cut', async () => {
  const property = fc.asyncProperty(
    parts,
    sizes,
    fc.constantFrom('', '\r\n', '\r\nan epilogue'),
    async (sent, cuts, end) => {
      assert.deepEqual(await read(encode(sent) + end, cuts), sent)
    },
  )
  await fc.assert(property, runs(200))
})

it('refuses a body that is cut short, wherever that is', async () => {
  const property = fc.asyncProperty(parts, sizes, fc.nat(), async (sent, cuts, seed) => {
    const body = encode(sent)
    await assert.rejects(read(body.slice(0, -1 - (seed % Math.min(body.length, 150))), cuts), { code: 'malformedBody' })
  })
  await fc.assert(property, runs(200))
})
