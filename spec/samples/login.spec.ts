import assert from 'node:assert/strict'
import { after, test } from 'node:test'
import { inputsOf, startSamples } from '../support/samples.js'

const samples = await startSamples({ after })
const HTML = { accept: 'text/html' }
const DEMO = { command: 'login', username: 'demo', password: 'open-sesame' }
const ACCOUNT = '/login.do?command=account'

test('the default method shows the form, which names the demo account', async () => {
  const { status, text } = await samples.visitor().get('/login.do', HTML)
  assert.equal(status, 200)
  assert.match(text, /<code>demo<.*<code>open-sesame</)
})

test('bad input shows the form again, with the name and without the password', async () => {
  for (const [username, password, message] of [
    ['', 'open-sesame', /User name is required/],
    ['demo', '', /Password is required/],
    ['demo', 'five5', /Password must have at least 6 characters/],
    ['demo', 'sixsix', /The user name or the password is wrong/],
    ['constructor', 'open-sesame', /The user name or the password is wrong/],
  ] as const) {
    const client = samples.visitor()
    const answer = await client.post('/login.do', { form: { command: 'login', username, password }, headers: HTML })
    assert.equal(answer.status, 422)
    assert.match(answer.text, message)
    assert.deepEqual(inputsOf(answer.text), { username, password: '' })
    assert.equal(client.cookies.size, 0)
  }
})

test('logging in gives a new session id, and logging out ends it', async () => {
  const [client, onlooker] = [samples.visitor(), samples.visitor()]
  const copyCookies = () => client.cookies.forEach((value, name) => onlooker.cookies.set(name, value))
  await client.get('/orders/new', HTML)
  assert.equal(client.cookies.size, 1)
  copyCookies()

  assert.equal((await client.post('/login.do', { form: DEMO })).headers.location, ACCOUNT)
  assert.match((await client.get(ACCOUNT, HTML)).text, /Welcome, demo/)
  assert.equal((await onlooker.get(ACCOUNT, HTML)).status, 302)

  copyCookies()
  const { headers } = await client.post('/login.do', { form: { command: 'logout' } })
  assert.match((await client.get(headers.location!, HTML)).text, /You have logged out/)
  assert.equal((await onlooker.get(ACCOUNT, HTML)).status, 302)
})

test('the account needs a login, not just any session', async () => {
  for (const first of ['/', '/orders/new']) {
    const client = samples.visitor()
    await client.get(first, HTML)
    const { headers } = await client.get(ACCOUNT, HTML)
    assert.match((await client.get(headers.location!, HTML)).text, /Please log in first/)
  }
})

test('only declared actions answer, and those that change something only to POST', async () => {
  const client = samples.visitor()
  for (const [command, status] of Object.entries({ login: 405, logout: 405, invalid: 404, constructor: 404 })) {
    assert.equal((await client.get(`/login.do?command=${command}`)).status, status, command)
  }
})

test('Accept-Language or a link chooses Chinese, for the login alone', async () => {
  const client = samples.visitor()
  const headers = { ...HTML, 'accept-language': 'zh-CN,zh;q=0.9' }
  const { text } = await client.post('/login.do', { form: { command: 'login', password: 'abc' }, headers })
  assert.match(text, /<html lang="zh">[^]*用户名不能为空[^]*密码至少需要 6 个字符/)
  const form = inputsOf((await client.get('/contacts/add', headers)).text)
  assert.match((await client.post('/contacts', { form, headers })).text, /<html lang="en">[^]*Name is required/)

  await client.get('/login.do?lang=zh', HTML)
  assert.match((await client.get('/login.do', HTML)).text, /<h1>登录/)
  assert.match((await client.get('/login.do?lang=en', headers)).text, /<h1>Log in/)
})
