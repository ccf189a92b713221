import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { inputsOf, MARKUP, PIXEL, startSamples } from '../support/samples.js'

const samples = await startSamples({ after })
const client = samples.visitor()
const HTML = { accept: 'text/html' }
const JSON_ = { accept: 'application/json' }

/** The state of a form for a new contact. */
async function newState() {
  return { '_form-state': inputsOf((await client.get('/contacts/add', HTML)).text)['_form-state']! }
}

/** Saves a contact, and gives its address. */
async function add(contact: object) {
  const answer = await client.post('/contacts', { json: contact })
  assert.equal(answer.status, 303, answer.text)
  return answer.headers.location!
}

function withPhoto(bytes: Uint8Array | string, type: string, name = 'photo.png') {
  const multipart = new FormData()
  multipart.set('name', 'Dorian Gray')
  multipart.set('photo', new Blob([bytes], { type }), name)
  return { multipart }
}

test('a form adds, edits and deletes a contact, and each step leaves a notice once', async () => {
  assert.equal(inputsOf((await client.get('/contacts/add', HTML)).text).name, '')
  const added = await client.post('/contacts', {
    form: { ...(await newState()), name: 'Jane Eyre', born: '5-03-1990' },
    headers: HTML,
  })
  assert.equal(added.status, 303)
  const address = added.headers.location!
  assert.match((await client.get(address, HTML)).text, /Jane Eyre was saved[^]*March 5, 1990/)
  assert.doesNotMatch((await client.get(address, HTML)).text, /was saved/)

  const form = inputsOf((await client.get(`${address}/edit`, HTML)).text)
  assert.equal(form.born, '5-03-1990')
  assert.equal((await client.post(address, { form: { ...form, name: 'Jane Rochester' } })).headers.location, address)
  assert.match((await client.get('/contacts/list?q=jane', HTML)).text, /Jane Rochester/)

  assert.equal((await client.post(`${address}/delete`)).headers.location, '/contacts/list')
  assert.match((await client.get('/contacts/list', HTML)).text, /Jane Rochester was deleted/)
  assert.equal((await client.get(address, HTML)).status, 404)
})

test("a program's save replaces the whole contact, under If-Match only if that is current", async () => {
  const address = await add({ name: 'Ann', email: 'ann@example.com' })
  const headers = { 'if-match': (await client.get(`${address}.json`)).headers.etag! }
  const saves = await Promise.all(['Bo', 'Cy'].map((name) => client.post(address, { json: { name }, headers })))
  assert.deepEqual(
    saves.map(({ status }) => status).sort((a, b) => a - b),
    [303, 412],
  )
  assert.equal((await client.get(`${address}.json`)).json.contact.email ?? null, null)
})

test('a new photo alone makes an open form stale', async () => {
  const address = await add({ name: 'Dorian Gray' })
  const form = inputsOf((await client.get(`${address}/edit`, HTML)).text)
  await client.post(address, withPhoto(PIXEL, 'image/png'))
  assert.match((await client.post(address, { form, headers: HTML })).text, /changed while you were editing/)
})

test('deleting is POST only', async () => {
  const address = await add({ name: 'Kept' })
  const answer = await client.get(`${address}/delete`)
  assert.equal(answer.status, 405)
  assert.match(answer.headers.allow!, /POST/)
  assert.equal((await client.get(address)).status, 200)
})

test('a missing contact has its own page, and saving does not create it', async () => {
  for (const [method, path] of [
    ['GET', '/contacts/9999'],
    ['GET', '/contacts/nobody'],
    ['GET', '/contacts/9999/edit'],
    ['GET', '/contacts/9999/photo'],
    ['POST', '/contacts/9999/delete'],
    ['POST', '/contacts/9999?name=Ghost'],
  ] as const) {
    const answer = await client.send(method, path, { headers: HTML })
    assert.equal(answer.status, 404, path)
    assert.match(answer.text, /<h1>Contact not found/)
  }
  const answer = await client.get('/contacts/9999.json')
  assert.equal(answer.status, 404)
  assert.match(answer.json.detail, /no such contact/)
})

test('the same invalid post gives a browser the form and a program a problem', async () => {
  const form = { ...(await newState()), name: ' ', email: 'nobody', born: '31-02-1990' }
  const page = await client.post('/contacts', { form, headers: HTML })
  assert.equal(page.status, 422)
  assert.equal(inputsOf(page.text).born, '31-02-1990')
  assert.match(page.text, /Date of birth must be a date like 20-01-1990/)

  const problem = await client.post('/contacts', { form, headers: JSON_ })
  assert.deepEqual([problem.status, problem.type], [422, 'application/problem+json'])
  const codes = problem.json.errors.map((error: { field: string; code: string }) => `${error.field} ${error.code}`)
  assert.deepEqual(codes.toSorted(), ['born typeMismatch', 'email format', 'name required'])
})

test('an extension, a parameter or Accept chooses the format', async () => {
  const address = await add({ name: 'Phileas Fogg' })
  for (const [path, accept, type] of [
    [address, '*/*', 'text/html'],
    [`${address}.json`, 'text/html', 'application/json'],
    [`${address}.xml`, 'text/html', 'application/xml'],
    [`${address}?format=json`, 'text/html', 'application/json'],
    [address, 'application/xml', 'application/xml'],
    ['/contacts/list.json?q=fogg', '*/*', 'application/json'],
    ['/contacts.xml?q=fogg', '*/*', 'application/xml'],
  ] as const) {
    const answer = await client.get(path, { accept })
    assert.deepEqual([answer.status, answer.type], [200, type], path)
    assert.match(answer.text, /Phileas Fogg/)
  }
  assert.equal((await client.get(address, { accept: 'image/png' })).status, 406)
})

test('a program that sends Accept and follows the redirect of a save gets the contact in that format', async () => {
  for (const accept of ['application/json', 'application/xml']) {
    const saved = await client.post('/contacts', { json: { name: 'Nemo' }, headers: { accept } })
    const answer = await client.get(saved.headers.location!, { accept })
    assert.deepEqual([answer.status, answer.type], [200, accept])
    assert.match(answer.text, /Nemo/)
  }
})

test('what JSON and XML send can be saved again unchanged', async () => {
  const address = await add({
    name: MARKUP,
    email: 'holmes@example.com',
    born: '1854-01-06',
    address: { street: '221B Baker Street', city: 'London' },
    groups: ['friends', 'work'],
    favourite: true,
    notes: 'Violin 🎻\nBees',
  })
  const read = async (path: string) => (await client.get(`${path}.json`)).json.contact
  const contact = await read(address)
  assert.deepEqual([contact.name, contact.groups, contact.address.city], [MARKUP, ['friends', 'work'], 'London'])

  assert.equal((await client.send('PUT', address, { json: contact })).status, 303)
  assert.deepEqual(await read(address), contact)

  const [body] = /<contact>[^]*<\/contact>/.exec((await client.get(`${address}.xml`)).text)!
  const other = await add({ name: 'Overwritten' })
  assert.equal((await client.post(other, { body, headers: { 'content-type': 'application/xml' } })).status, 303)
  assert.deepEqual(await read(other), { ...contact, id: Number(other.split('/').at(-1)) })
})

test('text is stored whole, also past a NUL', async () => {
  const name = 'before\0after \ud800'
  const address = await add({ name })
  assert.equal((await client.get(`${address}.json`)).json.contact.name, name)
  assert.equal((await client.get('/contacts.json?q=%00after')).json.total, 1)
})

test('a date at the edge of the calendar is refused or read back, and never spoils the list', async () => {
  const dates = ['0000-01-01', '0001-01-01T00:00+14:00', '9999-12-31T23:59-12:00', '+275760-09-13', '-000001-01-01']
  for (const born of [...dates, '1-01-0001', '1-01-99999', '10-10-1582', 8.64e15]) {
    const { status, headers } = await client.post('/contacts', { json: { name: 'Edge', born } })
    if (status === 422) continue
    for (const path of [headers.location!, `${headers.location}/edit`, '/contacts/list?q=edge']) {
      assert.equal((await client.get(path, HTML)).status, 200, `${born} at ${path}`)
    }
  }
  assert.ok((await client.get('/contacts.json?q=edge')).json.total > 0)
})

test('search ignores case and accents, takes % literally, and pages keep it', async () => {
  for (let count = 10; count < 22; count++) await add({ name: `Émile & ${count}` })
  const names = async (query: string) =>
    (await client.get(`/contacts/list.json?${query}`)).json.contacts.map((one: { name: string }) => one.name)
  assert.equal((await names('q=EMILE')).length, 10)
  assert.deepEqual(await names('q=emile&page=2'), ['Émile & 20', 'Émile & 21'])
  assert.deepEqual(await names('q=emile&page=3'), [])
  assert.deepEqual(await names('q=%25'), [])

  const { text } = await client.get('/contacts/list?q=emile+%26', HTML)
  assert.match(text, /12 contacts, page 1 of 2/)
  const next = /rel="next" href="([^"]*)"/.exec(text)![1]!.replaceAll('&amp;', '&')
  assert.match((await client.get(next, HTML)).text, /12 contacts, page 2 of 2/)
})

test('a photo is served with the type of its bytes, survives an edit and can be removed', async () => {
  const address = (await client.post('/contacts', withPhoto(PIXEL, 'image/jpeg', '../../x.html'))).headers.location!
  await client.post(address, { form: { name: 'Dorian' } })
  const photo = await client.get(`${address}/photo`)
  assert.deepEqual([photo.type, photo.headers['x-content-type-options'], photo.bytes], ['image/png', 'nosniff', PIXEL])

  await client.post(address, { form: { name: 'Dorian', removePhoto: 'on' } })
  assert.equal((await client.get(`${address}/photo`)).status, 404)
})

test('a PUT replaces the values and keeps the photo, which the edit form shows and removes', async () => {
  const address = await add({ name: 'Dorian Gray' })
  await client.post(address, withPhoto(PIXEL, 'image/png'))
  const put = (json: object) => client.send('PUT', address, { json })
  await put({
    name: 'Dorian',
    email: 'dorian@example.com',
    address: { city: 'London' },
    groups: ['work'],
    favourite: true,
  })
  assert.equal((await put({ email: 'dorian@example.com' })).status, 422)
  await put({ name: 'Gray', photo: null })
  const fresh = (await client.get(`${await add({ name: 'Gray' })}.json`)).json.contact
  const { contact, hasPhoto } = (await client.get(`${address}.json`)).json
  assert.deepEqual([{ ...contact, id: fresh.id }, hasPhoto], [fresh, true])

  const page = (await client.get(`${address}/edit`, HTML)).text
  assert.ok(page.includes(`<a href="${address}/photo">photo.png</a>`))
  await client.post(address, { form: { ...inputsOf(page), _photo: 'remove' }, headers: HTML })
  assert.equal((await client.get(`${address}/photo`)).status, 404)
})

test('a file that is no photo, or too large, is refused', async () => {
  for (const [upload, code] of [
    [withPhoto('<script>alert(1)</script>', 'image/png'), 'notAnImage'],
    [withPhoto('<svg/>', 'image/svg+xml', 'photo.svg'), 'accept'],
    [withPhoto(Buffer.concat([PIXEL, Buffer.alloc(3 << 20)]), 'image/png'), 'maxSize'],
  ] as const) {
    const answer = await client.post('/contacts.json', upload)
    assert.deepEqual([answer.status, answer.json.errors.length, answer.json.errors[0].code], [422, 1, code])
  }
})
