import assert from 'node:assert/strict'
import { join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import Database from 'libsql'
import type { Client } from '../support/http.js'
import { inputsOf, MARKUP, newFolder, startSamples } from '../support/samples.js'

const HTML = { accept: 'text/html' }
const headers = { accept: 'application/json' }

describe('the tracker', () => {
  const cleanUps: (() => unknown)[] = []
  const DATA_DIR = newFolder()
  let visitor: () => Client
  let member: Client
  before(async () => {
    ;({ visitor } = await startSamples({ after: (cleanUp) => cleanUps.push(cleanUp) }, { DATA_DIR }))
    member = visitor()
    await member.post('/login.do?command=login', { form: { username: 'demo', password: 'open-sesame' } })
  })
  after(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())))

  /** The URL of a new project's issues. */
  const newProject = async () =>
    (await member.post('/tracker/projects', { json: { name: 'P' }, headers })).headers.location!
  const add = (issues: string, json: object) => member.post(issues, { json, headers })

  /** Holds the database's write lock while the requests arrive, so that none has written before the others start. */
  async function atOnce<T>(send: () => Promise<T>[]) {
    const database = new Database(join(DATA_DIR, 'tracker.db'))
    database.exec('BEGIN IMMEDIATE')
    const answers = Promise.all(send())
    await sleep(300)
    database.exec('ROLLBACK')
    database.close()
    return answers
  }

  test('a program creates, patches, closes and deletes an issue, and sees no email address', async () => {
    const created = await add(await newProject(), { title: 'Slow', due: '2030-01-20', assignee: 2, labels: [3, '1'] })
    const url = created.headers.location!
    const issue = {
      id: created.json.issue.id,
      title: 'Slow',
      description: null,
      state: 'open',
      due: '2030-01-20',
      assignee: { id: 2, name: 'Support team' },
      labels: [
        { id: 3, name: 'urgent' },
        { id: 1, name: 'bug' },
      ],
    }
    assert.deepEqual([created.status, created.json], [201, { issue }])

    const patched = await member.send('PATCH', url, { json: { title: 'Very slow', labels: [2] }, headers })
    const changed = { ...issue, title: 'Very slow', labels: [{ id: 2, name: 'idea' }] }
    assert.deepEqual(patched.json, { issue: changed })
    assert.deepEqual((await visitor().get(`${url}.json`)).json, { issue: changed })
    assert.doesNotMatch((await visitor().get(`${url}.xml`)).text, /@example/)
    assert.equal((await member.post(`${url}/close`, { headers })).json.issue.state, 'closed')
    assert.equal((await member.send('DELETE', url, { headers })).status, 204)
    assert.equal((await member.get(url, headers)).status, 404)
  })

  test('a title is unique within its project, and an issue may keep its own', async () => {
    const [first, second] = [await newProject(), await newProject()]
    const { location } = (await add(first, { title: 'Same' })).headers
    const refused = await add(first, { title: ' Same ', assignee: 99 })
    assert.equal(refused.status, 422)
    assert.deepEqual(refused.json.errors.map(({ field, code }: Record<string, string>) => `${field} ${code}`).sort(), [
      'assignee notFound',
      'title taken',
    ])
    assert.equal((await add(second, { title: 'Same' })).status, 201)
    assert.equal((await member.send('PUT', location!, { json: { title: 'Same' }, headers })).status, 200)
  })

  test('of many who ask for one title at once, one gets it and the others are told that it is taken', async () => {
    const issues = await newProject()
    const answers = await atOnce(() => Array.from({ length: 20 }, () => add(issues, { title: 'Wanted', labels: [1] })))
    const outcomes = answers.map(({ status, json }) => `${status} ${json.errors?.[0].code ?? ''}`.trim())
    assert.deepEqual(outcomes.sort(), ['201', ...Array(19).fill('422 taken')])
  })

  test('patches of different fields that arrive at once are all kept', async () => {
    const url = (await add(await newProject(), { title: 'Old' })).headers.location!
    const patches = [{ title: 'New' }, { description: 'Why' }, { state: 'closed' }, { due: '2030-01-20' }]
    await atOnce(() => patches.map((json) => member.send('PATCH', url, { json, headers })))
    const { title, description, state, due } = (await member.get(url, headers)).json.issue
    assert.deepEqual({ title, description, state, due }, Object.assign({}, ...patches))
  })

  test('a change of the labels alone makes an older ETag and an older form stale', async () => {
    const url = (await add(await newProject(), { title: 'Old' })).headers.location!
    const { etag } = (await member.get(url, headers)).headers
    const form = { ...inputsOf((await member.get(`${url}/edit`, HTML)).text), title: 'New' }
    const patch = (json: object) => member.send('PATCH', url, { json, headers: { ...headers, 'if-match': etag! } })
    assert.deepEqual([(await patch({ labels: [1] })).status, (await patch({ labels: [2] })).status], [200, 412])
    const back = await member.post(url, { form, headers: HTML })
    assert.deepEqual([back.status, inputsOf(back.text).title, inputsOf(back.text).labels], [422, 'New', '1'])
  })

  test('a script that posts a form needs no state', async () => {
    assert.equal((await member.post(await newProject(), { form: { title: 'From curl' } })).status, 201)
  })

  test('an issue is not found under another project, nor under another spelling of its id', async () => {
    const [own, other] = [await newProject(), await newProject()]
    const { id } = (await add(own, { title: 'Mine' })).json.issue
    for (const url of [
      `${other}/${id}`,
      `${own}/0${id}`,
      `${own}/x`,
      '/tracker/projects/999/issues',
      '/tracker/nothing',
    ]) {
      const page = await member.get(url, HTML)
      assert.deepEqual([page.status, page.text.includes('Show all projects')], [404, true], url)
      assert.equal((await member.get(url, headers)).type, 'application/problem+json', url)
    }
  })

  test('lists ten issues on a page, the newest first', async () => {
    const issues = await newProject()
    for (let number = 1; number <= 12; number++) await add(issues, { title: `No. ${number}` })
    const { json } = await visitor().get(`${issues}?page=2`, headers)
    assert.deepEqual([json.page, json.pages, json.issues.map(({ title }: never) => title)], [2, 2, ['No. 2', 'No. 1']])
    assert.equal((await visitor().get(`${issues}?page=0`, headers)).status, 422)
  })

  test('only someone who is logged in changes anything', async () => {
    const issues = await newProject()
    const url = (await add(issues, { title: 'Guarded' })).headers.location!
    for (const [method, path] of [
      ['POST', issues],
      ['PATCH', url],
      ['DELETE', url],
      ['POST', `${url}?_method=DELETE`],
      ['GET', `${url}/edit`],
    ]) {
      const answer = await visitor().send(method!, path!, { headers: HTML })
      assert.deepEqual(
        [answer.status, answer.text.includes('Log in to make changes.')],
        [401, true],
        `${method} ${path}`,
      )
    }
    assert.equal((await visitor().get(url, headers)).json.issue.title, 'Guarded')
  })

  test('a reporter edits issues, but only a maintainer assigns, closes or deletes one', async () => {
    const reporter = visitor()
    await reporter.post('/login.do?command=login', { form: { username: 'reporter', password: 'open-sesame' } })
    const url = (await reporter.post('/tracker/projects/1/issues', { json: { title: 'Mine' }, headers })).headers
      .location!
    const patch = (json: object) => reporter.send('PATCH', url, { json, headers })
    assert.equal((await patch({ title: 'Still mine', state: 'open' })).status, 200)
    const { errors } = (await patch({ state: 'closed', assignee: 1 })).json
    assert.deepEqual(
      errors.map(({ code }: never) => code),
      ['notAllowed', 'notAllowed'],
    )
    assert.equal((await reporter.post(`${url}/close`, { headers })).status, 403)
    assert.equal((await reporter.send('DELETE', url, { headers })).status, 403)
    assert.match((await reporter.get(`${url}/edit`, HTML)).text, /<select[^>]*name="assignee"[^>]* disabled/)

    const buttons = async (client: Client, path: string) =>
      (await client.get(path, HTML)).text.match(/(?<=>)(?:Edit|Close|Delete)(?=<)/g)
    assert.deepEqual(
      [await buttons(reporter, url), await buttons(member, url)],
      [['Edit'], ['Edit', 'Close', 'Delete']],
    )
    const foreign = (await add(await newProject(), { title: 'Theirs' })).headers.location!
    assert.deepEqual(
      [await buttons(reporter, foreign), (await reporter.get(`${foreign}/edit`, HTML)).status],
      [null, 403],
    )
  })

  test('the login leads back to the page that was asked for, and to a form that was sent after it had ended', async () => {
    const client = visitor()
    const logIn = async () =>
      (await client.post('/login.do?command=login', { form: { username: 'demo', password: 'open-sesame' } })).headers
        .location!
    await client.get('/tracker/projects/1/issues/new', HTML)
    assert.equal(await logIn(), '/tracker/projects/1/issues/new')
    const form = { ...inputsOf((await client.get('/tracker/projects/1/issues/new', HTML)).text), title: 'Interrupted' }
    await client.post('/login.do?command=logout')
    assert.equal((await client.post('/tracker/projects/1/issues', { form, headers: HTML })).status, 401)
    assert.equal(inputsOf((await client.get(await logIn(), HTML)).text).title, 'Interrupted')
  })

  test('a browser gets the form back as typed, then the page with a notice; it can clear every optional field', async () => {
    const url = (await add(await newProject(), { title: 'Old', due: '2030-01-20', assignee: 1, labels: [1] })).headers
      .location!
    const { '_form-state': state = '' } = inputsOf((await member.get(`${url}/edit`, HTML)).text)
    const form = { '_form-state': state, title: MARKUP, description: '', due: 'soon', assignee: '', _labels: 'on' }
    const refused = await member.post(url, { form, headers: HTML })
    assert.deepEqual(
      [refused.status, refused.text.includes('<script>'), refused.text.includes('value="soon"')],
      [422, false, true],
    )

    assert.equal((await member.post(url, { form: { ...form, due: '' }, headers: HTML })).headers.location, url)
    assert.match((await member.get(url, HTML)).text, /The issue was saved/)
    const { title, due, assignee, labels } = (await member.get(url, headers)).json.issue
    assert.deepEqual([title, due, assignee, labels], [MARKUP, null, null, []])
  })
})
