import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { after, test } from 'node:test'
import type { Sending } from '../support/http.js'
import { FROM_SOURCE, inputsOf, startSamples } from '../support/samples.js'

const samples = await startSamples({ after })
const HTML = { accept: 'text/html' }

test('every link of the index page leads somewhere', async () => {
  const client = samples.visitor()
  const links = [...(await client.get('/', HTML)).text.matchAll(/href="(\/[^"]*)"/g)].map(([, path]) => path!)
  assert.ok(links.length > 10)
  for (const path of links) assert.ok([200, 302].includes((await client.get(path)).status), path)
})

test('samples/dispatcher.ts exports a dispatcher, and lets the process end', () => {
  const script = `console.log((await import('./samples/dispatcher.ts')).default.constructor.name)`
  const { stdout, status } = spawnSync(process.execPath, [...FROM_SOURCE, '--input-type=module', '-e', script], {
    env: { ...process.env, REDIS_URL: 'redis://127.0.0.1:1' },
    timeout: 60_000,
  })
  assert.deepEqual([String(stdout).trim(), status], ['Dispatcher', 0])
})

test('no malformed request is answered with a 5xx', async () => {
  const client = samples.visitor()
  const ODD = ['', '0', '-1', '1.5', '1e400', '9'.repeat(30), String(2 ** 53 - 1), '\0', "'{0}", '__proto__', '💥']
  const check = async (method: string, path: string, sending: Sending = {}) => {
    const { status } = await client.send(method, path, { headers: HTML, ...sending })
    assert.ok(status < 500, `${status} for ${method} ${path} ${JSON.stringify(sending)}\n${samples.stderr()}`)
  }
  const contactForm = async () => ({
    '_form-state': inputsOf((await client.get('/contacts/add', HTML)).text)['_form-state']!,
    name: 'Odd',
  })
  const FORMS = {
    '/contacts': 'id name born address address.city groups groups[5] favourite photo _photo removePhoto',
    '/login.do?command=login': 'username lang',
    '/orders/new': '_form phone orderDate lines lines[3].quantity _lines removeLine',
    '/orders/checkout': '_form _page _target3 _target9 _finish line line.product',
    '/orders/gift-card': '_form amount orderNumber',
  }

  for (const odd of ODD) {
    const text = encodeURIComponent(odd)
    for (const tail of ['', '.xml', '/edit', '/photo']) await check('GET', `/contacts/${text}${tail}`)
    for (const tail of ['', '/delete']) await check('POST', `/contacts/${text}${tail}`, { form: await contactForm() })
    for (const name of ['page', 'q', 'format']) await check('GET', `/contacts/list?${name}=${text}`)
    for (const name of ['command', 'lang']) await check('GET', `/login.do?${name}=${text}`)
    await check('GET', `/orders/gift-card?_form=${text}`)
    for (const [path, names] of Object.entries(FORMS)) {
      for (const name of names.split(' ')) {
        const state = path.startsWith('/orders') ? inputsOf((await client.get(path, HTML)).text) : { name: 'Odd' }
        if (path === '/contacts') Object.assign(state, await contactForm())
        await check('POST', path, { form: { ...state, [name]: odd } })
      }
    }
  }
  for (const json of [
    null,
    [],
    'text',
    { name: {} },
    { name: 'Odd', groups: [null], address: [] },
    { lines: [null] },
  ]) {
    for (const path of Object.keys(FORMS)) await check('POST', path, { json })
  }
  for (const path of ['/contacts/list', '/contacts.xml', '/orders']) await check('GET', path)
  assert.equal(samples.stderr(), '')
})
