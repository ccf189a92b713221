import assert from 'node:assert/strict'
import { it } from 'node:test'
import fc from 'fast-check'
import type { Answer } from '../../support/http.js'
import { runs } from '../../support/property.js'
import { everyEnding, markedSite, visit, visits } from './marked-site.js'

/** All of a response, and what its tokens hold in base64. */
function contentsOf({ headers, text }: Answer) {
  const whole = `${JSON.stringify(headers)}\n${text}`
  return [whole, ...(whole.match(/[\w+/-]{12,}/g) ?? []).map((token) => Buffer.from(token, 'base64').toString())].join()
}

it('sends nothing of a record, a secret or a session that was not declared, and lets no shared cache keep it', async (t) => {
  const client = await markedSite(t)
  const reached = new Set<string>()
  const examples = everyEnding().map((one): [typeof one] => [one])
  const property = fc.asyncProperty(visits, async (one) => {
    for (const answer of await visit(client, one)) {
      const { status, type, text, headers } = answer
      assert.equal(/.{0,80}MARK[a-z&].{0,20}/.exec(contentsOf(answer))?.[0], undefined)
      const caching = headers['cache-control'] ?? ''
      if (status < 400 || /max-age/.test(caching) || headers.expires) assert.match(caching, /private|no-store/)
      reached.add(`${status}`).add(text.includes('Shown') ? `${type}` : '')
    }
  })

  await fc.assert(property, { ...runs(examples.length + 250), examples })

  const wanted = '200 204 302 303 400 404 415 422 500 text/html text/csv application/json application/xml'.split(' ')
  assert.deepEqual(
    wanted.filter((one) => !reached.has(one)),
    [],
  )
})
