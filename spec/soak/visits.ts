import assert from 'node:assert/strict'
import { gzipSync } from 'node:zlib'

export interface Reply {
  status: number
  /** The headers, as JSON, and then the body. */
  text: string
  cookie: string
}

/** Sends a request; fails unless the answer has `status` and no token but the visit's own. */
export type Ask = (
  status: number,
  line: string,
  headers?: Record<string, string>,
  body?: string | Buffer,
) => Promise<Reply>

/** What one visitor does. `token` is new for each visit, and so is every address, key and header made from it. */
export type Visit = (
  ask: Ask,
  token: string,
  serial: number,
  abort: (start: string) => Promise<void>,
) => Promise<unknown>

const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const JSON_BODY = { 'content-type': 'application/json', accept: 'application/json' }
const MULTIPART = (token: string) => ({ 'content-type': `multipart/form-data; boundary=${token}` })
const upload = (token: string) =>
  `--${token}\r\nContent-Disposition: form-data; name="token"\r\n\r\n${token}\r\n` +
  `--${token}\r\nContent-Disposition: form-data; name="file"; filename="${token}"\r\n\r\n${'x'.repeat(2000)}\r\n--${token}--`

/** A request whose answer has to hold its token. */
const echoed =
  (make: (token: string, serial: number) => Parameters<Ask>): Visit =>
  async (ask, token, serial) =>
    assert.ok((await ask(...make(token, serial))).text.includes(token), `The answer lacks ${token}.`)

const save = (token: string) => `POST /notes/${token}/save`

export const VISITS: readonly Visit[] = [
  echoed((t) => [
    200,
    `GET /notes/${t}/show?${t}=1`,
    { accept: `text/html, a/${t}`, 'accept-language': `de-${t.slice(-8)}` },
  ]),
  echoed((t) => [200, `GET /notes/${t}/show.json`, { cookie: `multiaction.sid=${t.padEnd(32, '-')}` }]),
  echoed((t) => [200, `GET /notes/${t}/onward.xml`]),
  echoed((t, n) => [
    200,
    save(t),
    FORM,
    `count=${n}&day=Jan+2,+${1000 + (n % 8000)}&stock[${t}]=1&locale=en-x-${n % 1e8}`,
  ]),
  echoed((t) => [
    200,
    save(t),
    { ...JSON_BODY, 'content-encoding': 'gzip' },
    gzipSync(`{"stock":{"${t}":1},"${t}":1}`),
  ]),
  echoed((t) => [
    200,
    save(t),
    { 'content-type': `application/${t}+xml` },
    `<${t}><stock><${t}>1</${t}></stock></${t}>`,
  ]),
  echoed((t) => [200, save(t), MULTIPART(t), upload(t)]),
  async (ask, t) => {
    const { cookie } = await ask(303, `POST /notes/${t}/login`)
    const { text } = await ask(200, `GET /notes/${t}/account`, { cookie })
    assert.ok(text.endsWith(JSON.stringify({ session: t, flash: t })), `The session or flash of ${t} is lost.`)
  },
  async (ask, t) => {
    const { cookie, text } = await ask(200, `GET /form/${t}`)
    const form = `_form=${/name="_form" value="([\w-]+)"/.exec(text)![1]}&token=${t}`
    await ask(422, `POST /form/${t}`, { ...FORM, cookie }, `${form}&count=${t}`)
    const copies = await Promise.all([1, 2].map(() => ask(200, `POST /form/${t}`, { ...FORM, cookie }, form)))
    for (const copy of copies) assert.ok(copy.text.includes(`value="${t}"`), `The form of ${t} is lost.`)
  },

  echoed((t, n) => [422, save(t), FORM, `count=${t}&day=${t}&stock[${t}]=x&lines[${n % 7}].quantity=x`]),
  echoed((t) => [422, save(t), JSON_BODY, `{"stock":{"${t}":[]},"locale":"${t}"}`]),
  echoed((t) => [400, save(t), FORM, `lines[${t}].quantity=1`]),
  echoed((t) => [400, save(t), MULTIPART(t), upload(t).slice(0, -30)]),
  echoed((t) => [415, save(t), { 'content-type': `text/xml; charset=${t}` }, '<a/>']),
  echoed((t) => [404, `GET /notes/${t}/${t}`]),
  echoed((t) => [404, `GET /${t}`]),
  echoed((t) => [308, `GET /notes//${t};a/show`]),
  (ask, t, n) => ask(400, save(t), FORM, `lines[${1000 + n}].quantity=1`),
  (ask, t) => ask(400, save(t), { ...JSON_BODY, 'content-encoding': 'gzip' }, t),
  (ask, t) => ask(400, save(t), JSON_BODY, `{"${t}":`),
  (ask, t) => ask(400, `GET /notes/${t}%2f/show`),
  (ask, t) => ask(403, save(t), { origin: `https://${t}.invalid` }),
  (ask, t) => ask(405, `DELETE /notes/${t}/show`),
  (ask, t) => ask(406, `GET /notes/${t}/show`, { accept: `a/${t}` }),
  (ask, t) => ask(413, save(t), FORM, 'x'.repeat(20_000)),
  (ask, t) => ask(500, `GET /notes/${t}/fail`),
  (_ask, t, _serial, abort) =>
    abort(
      `${save(t)} HTTP/1.1\r\nHost: a\r\nContent-Type: ${MULTIPART(t)['content-type']}\r\nContent-Length: 9000\r\n\r\n` +
        upload(t).slice(0, -30),
    ),
]
