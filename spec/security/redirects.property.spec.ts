import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import { Controller, redirect, type ActionRequest } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { runs } from '../support/property.js'

const WORDS = String.raw`/ / // \ \ : @ . .. ; ? # % %2f %5c %09 http HTTPS: http: http:// https:// javascript: data:
  blob: shop.example http://shop.example other.invalid :80 :81 [`
const PIECES = [...WORDS.split(/\s+/), ...'\t\n\r \0\x1f\u00a0\u3002\uff0f\ufeff\ud800'.split('')]
const addresses = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''))

class Return extends Controller {
  override handleRequest({ body }: ActionRequest) {
    const { to, how } = body as { to: string; how: string }
    if (how === 'name') return `redirect:${to}`
    return redirect(to, { external: how === 'external', flash: how === 'flash' ? { a: 1 } : undefined })
  }
}

// Only the status and the header are looked at. `URL` reads an address as a browser does.
it('redirects to no other origin unless that is marked external, and never to a script', async (t) => {
  const client = await serve(t, new Return().middleware())
  const seen = new Set<number>()
  await fc.assert(
    fc.asyncProperty(addresses, fc.constantFrom('plain', 'name', 'flash', 'external'), async (to, how) => {
      const { status, headers } = await client.post('/a/b', { json: { to, how }, headers: { host: 'shop.example' } })
      seen.add(status)
      if (status === 400) return assert.equal(headers.location, undefined)
      assert.equal(status, 303)
      assert.match(headers.location!, /^[!-~]+$/)
      if (how === 'external') return assert.doesNotMatch(headers.location!, /^(javascript|data):/i)
      assert.equal(new URL(headers.location!, 'http://shop.example/a/b').origin, 'http://shop.example')
      // Behind a proxy that ends TLS, the page's scheme is not the one that we see.
      assert.equal(new URL(headers.location!, 'https://shop.example/a/b').host, 'shop.example')
    }),
    runs(600),
  )
  assert.equal(seen.size, 2)
})
