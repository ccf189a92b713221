import assert from 'node:assert/strict'
import { it } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { echoController } from '../support/dispatch.js'
import { serve } from '../support/http.js'
import { runs } from '../support/property.js'
import { head, Wire } from './wire.js'

const PIECES = {
  boundary: '\r\n--b',
  start: '\r\n--',
  b: 'b',
  dash: '-',
  dashes: '--',
  line: '\r\n',
  blank: '\r\n\r\n',
  text: '\r\nContent-Disposition: form-data; name="a"\r\n\r\n',
  file: '\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n',
  end: '\r\n--b--',
  short: 'x',
  long: 'x'.repeat(20_000),
  /** The packet ends here. */
  cut: '',
}
type Piece = keyof typeof PIECES

const piece = fc.constantFrom(...(Object.keys(PIECES) as Piece[]))
const phrase = fc.oneof(
  piece.map((one) => [one]),
  fc.constantFrom<Piece[]>(['boundary', 'text'], ['boundary', 'file'], ['boundary', 'cut'], ['long', 'boundary']),
)
const bodies = fc
  .tuple(fc.boolean(), fc.array(phrase, { minLength: 1, maxLength: 10 }))
  .map(([isFramed, phrases]): Piece[] => (isFramed ? ['boundary', 'file', ...phrases.flat(), 'end'] : phrases.flat()))

it('answers any jumble of boundaries, headers and content, in any packets, with 200 or 400', async (t) => {
  const { origin, errors } = await serve(t, echoController(['a']).middleware())
  const seen = new Set<number>()
  await fc.assert(
    fc.asyncProperty(bodies, async (names) => {
      const length = names.reduce((sum, name) => sum + PIECES[name].length, 0)
      const headers = { 'content-type': 'multipart/form-data; boundary=b', 'content-length': length }
      const wire = await Wire.open(origin)
      let packet = head('POST /a', { ...headers, connection: 'close' })
      for (const name of names) {
        packet += PIECES[name]
        if (name !== 'cut') continue
        wire.write(packet)
        packet = ''
        await sleep(2)
      }
      wire.write(packet).socket.setTimeout(5000, () => wire.socket.destroy())
      await wire.closed
      seen.add(wire.status)
      assert.ok([200, 400].includes(wire.status), errors.pop()?.stack ?? (wire.text || 'It was left hanging.'))
    }),
    runs(300),
  )
  assert.equal(seen.size, 2)
})
