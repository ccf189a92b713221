import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { request, type IncomingMessage } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json, text } from 'node:stream/consumers'
import { after, describe, it, type TestContext } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { gzipSync } from 'node:zlib'
import type Koa from 'koa'
import bodyParser from 'koa-bodyparser'
import { Command, Dispatcher, field, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Actions, Upload } from 'koa-multiaction'
import { serve, type Answer } from '../../support/http.js'
import { bytes, FORM, MULTIPART, parts, typed } from './bodies-echo.js'

// Each spec file has a process of its own, so this one can have the temporary folder to itself.
const keptFolder = mkdtempSync(join(tmpdir(), 'kept-'))
const temporary = (process.env.TMPDIR = process.env.TEMP = mkdtempSync(join(tmpdir(), 'uploads-')))
after(() => [keptFolder, temporary].forEach((folder) => rmSync(folder, { recursive: true })))

const stored = () =>
  readdirSync(temporary, { recursive: true })
    .map(String)
    .filter((path) => path.startsWith('multiaction-'))

/** Files are removed just after the response, so the client has nothing else to wait on. */
async function until(isDone: () => boolean): Promise<void> {
  for (let tries = 0; !isDone(); tries++) {
    assert.ok(tries < 3000, `Still waiting for ${String(isDone)}`)
    await setTimeout(10)
  }
}
const allRemoved = () => until(() => stored().length === 0)

class Post extends Command({
  title: field.string().optional(),
  file: field.file().optional(),
  photo: field.file({ maxSize: 4, accept: 'image/*, .heic' }).optional(),
  more: field.list(field.file()).optional(),
}) {}

class Posts extends MultiActionController {
  static actions: Actions = Object.fromEntries(
    ['show', 'keep', 'send', 'fail', 'hash'].map((name) => [name, { command: Post }]),
  )

  async show(request: ActionRequest, _response: ActionResponse, { title, file, photo, more = [] }: Post) {
    const describeOne = async (one: Upload) => [one.name, one.type, one.size, await text(one.stream())]
    const files = [file, photo, ...more!].filter((one) => one !== undefined)
    return {
      title,
      files: await Promise.all(files.map((one) => describeOne(one!))),
      names: [...request.files.keys()],
      stored: stored(),
    }
  }

  async keep(_request: ActionRequest, _response: ActionResponse, { file }: Post) {
    await file!.moveTo(join(keptFolder, 'new', 'kept.txt'))
  }

  send(_request: ActionRequest, response: ActionResponse, { file }: Post) {
    response.body = file!.stream()
  }

  fail() {
    throw new Error('The action failed.')
  }

  async hash(_request: ActionRequest, _response: ActionResponse, { file }: Post) {
    const hash = createHash('sha1')
    for await (const chunk of file!.stream()) hash.update(chunk)
    return { size: file!.size, hash: hash.digest('hex') }
  }
}

function start(t: TestContext, options: ConstructorParameters<typeof Dispatcher>[0] = {}, ...front: Koa.Middleware[]) {
  return serve(t, ...front, new Dispatcher(options).map('/*', new Posts()).middleware())
}

const sent = (...all: [string, string][]) => typed(MULTIPART, bytes(parts(...all)))
const FILE = 'name="file"; filename="a.txt"'
const OPENING = `--edge\r\nContent-Disposition: form-data; ${FILE}\r\n\r\n`
const errorsOf = (answer: Answer) =>
  answer.json.errors.map((error: Record<string, string>) => `${error.code}: ${error.message}`)

function begin(origin: string, path: string, headers?: object) {
  const outgoing = request(origin + path, {
    method: 'POST',
    headers: { 'content-type': MULTIPART, ...headers },
    agent: false,
  })
  return outgoing.on('error', () => undefined)
}

describe('a part with a type and no file name', () => {
  const part = (name: string, type: string, content: string): [string, string] => [
    `name="${name}"\r\nContent-Type: ${type}`,
    content,
  ]

  it('is an upload for a file field, whatever its bytes', async (t) => {
    const sending = sent(part('file', 'application/octet-stream', '\xff\xd8'), part('more', 'text/csv', 'a,b'))
    assert.deepEqual((await (await start(t)).post('/show', sending)).json.files, [
      ['', 'application/octet-stream', 2, '\ufffd\ufffd'],
      ['', 'text/csv', 3, 'a,b'],
    ])
  })

  it('is text for any other field, even where no files are allowed', async (t) => {
    for (const files of [20, 0]) {
      const client = await start(t, { limits: { files } })
      assert.equal((await client.post('/show', sent(part('title', 'application/json', '{}')))).json.title, '{}')
    }
  })

  it('is held to the limits of a file once it is too long for text', async (t) => {
    const client = await start(t, { limits: { bodySize: 1000, fileSize: 200_000 } })
    const post = (size: number) => client.post('/show', sent(part('file', 'image/png', 'x'.repeat(size))))
    assert.deepEqual((await post(200_000)).json.files, [['', 'image/png', 200_000, 'x'.repeat(200_000)]])
    assert.match((await post(200_001)).json.detail, /fileSize/)
  })
})

describe('an upload', () => {
  for (const [host, front] of [
    ['', []],
    [" behind the host's koa-bodyparser", [bodyParser()]],
  ] as const) {
    it(`binds to a file and to a list of files${host}`, async (t) => {
      const multipart = new FormData()
      multipart.append('title', 'Zoë')
      multipart.append('file', new Blob(['one'], { type: 'text/plain' }), '简历 "1".txt')
      multipart.append('more', new Blob(['two']), 'b')
      multipart.append('more', new Blob([]), 'empty')
      const { json: seen } = await (await start(t, {}, ...front)).post('/show', { multipart })
      assert.deepEqual([seen.title, seen.names], ['Zoë', ['file', 'more', 'more']])
      assert.deepEqual(seen.files, [
        ['简历 "1".txt', 'text/plain', 3, 'one'],
        ['b', 'application/octet-stream', 3, 'two'],
        ['empty', 'application/octet-stream', 0, ''],
      ])
      await allRemoved()
    })
  }

  it("is stored under a name of our own, and the client's has no folders", async (t) => {
    const client = await start(t, { charset: 'GBK' })
    const names = {
      'filename="../../a.txt"': 'a.txt',
      'filename="C:\\Users\\a.txt"': 'a.txt',
      'filename=".."': '',
      'filename="a%0D%0Ab;c"': 'ab;c',
      'filename="\xd6\xd0\x81\x5c"': '中乗',
      "filename=a; filename*=UTF-8''%E4%B8%AD": '中',
    }
    for (const [written, name] of Object.entries(names)) {
      const { json: seen } = await client.post('/show', sent([`name="file"; ${written}`, '1']))
      assert.equal(seen.files[0][0], name)
      assert.match(seen.stored.join(' '), /^(multiaction-\w+) \1.0$/)
      await allRemoved()
    }
  })

  it('is not sent when its input is empty', async (t) => {
    const client = await start(t)
    for (const sending of [
      sent(['name="file"; filename=""', ''], ['name="more"; filename=""', '']),
      typed(FORM, 'file=&more='),
    ]) {
      assert.deepEqual((await client.post('/show', sending)).json, { files: [], names: [], stored: [] })
    }
  })

  it('is a field error if too large, of the wrong type, or in the wrong place', async (t) => {
    const client = await start(t)
    const photo = (name: string, type: string, content: string) =>
      client.post('/show', sent([`name="photo"; filename="${name}"\r\nContent-Type: ${type}`, content]))
    assert.equal((await photo('a', 'IMAGE/PNG', '1234')).status, 200)
    assert.equal((await photo('a.HEIC', 'application/octet-stream', '1')).status, 200)
    assert.deepEqual(errorsOf(await photo('a', 'image/png', '12345')), ['maxSize: Photo must not be larger than 4 B'])
    assert.deepEqual(errorsOf(await photo('a.png', 'text/html', '1')), [
      'accept: Photo must be a file of this type: image/*, .heic',
    ])
    assert.deepEqual(
      errorsOf(await client.post('/show', sent([FILE, '1'], [FILE, '2'], ['name="title"; filename="a"', '3']))),
      ['typeMismatch: File must be one uploaded file', 'typeMismatch: Title must be text'],
    )
    await allRemoved()
  })

  it('is a 413 past the limits', async (t) => {
    const client = await start(t, { limits: { fileSize: 4, files: 2 } })
    const more: [string, string] = ['name="more"; filename="a"', '1234']
    assert.equal((await client.post('/show', sent(more, more))).status, 200)
    const bomb = typed(MULTIPART, gzipSync(parts([FILE, 'a'.repeat(1e7)])), { 'content-encoding': 'gzip' })
    for (const [sending, limit] of [
      [sent(more, [FILE, '12345']), /fileSize \(4\)/],
      [bomb, /fileSize/],
      [sent(more, more, more), /files \(2\)/],
    ] as const) {
      const { status, json: problem } = await client.post('/show', sending)
      assert.equal(status, 413)
      assert.match(problem.detail, limit)
    }
    await allRemoved()
  })
})

describe('temporary files', () => {
  it('outlive the request only if they were moved', async (t) => {
    await (await start(t)).post('/keep', sent([FILE, 'kept'], ['name="more"; filename="b"', 'dropped']))
    await allRemoved()
    assert.equal(readFileSync(join(keptFolder, 'new', 'kept.txt'), 'utf8'), 'kept')
  })

  it('last until the response has been sent', async (t) => {
    const content = 'a'.repeat(3e6)
    assert.ok((await (await start(t)).post('/send', sent([FILE, content]))).text === content)
    await allRemoved()
  })

  it('are removed when the action throws, or the body is cut short', async (t) => {
    const client = await start(t)
    assert.equal((await client.post('/fail', sent([FILE, '1']))).status, 500)
    assert.equal((await client.post('/show', typed(MULTIPART, `${OPENING}and no end`))).status, 400)
    await allRemoved()
  })

  const half = OPENING + 'a'.repeat(1e5)
  for (const [name, body, headers] of [
    ['', half],
    [' of a gzipped body', gzipSync(half).subarray(0, -8), { 'content-encoding': 'gzip' }],
  ] as const) {
    it(`are removed when the client goes away in the middle${name}`, async (t) => {
      const outgoing = begin((await start(t)).origin, '/show', headers)
      outgoing.write(body)
      await until(() => stored().length === 2)
      outgoing.destroy()
      await allRemoved()
    })
  }

  it('are left to an action whose client has gone away, and removed after it', async (t) => {
    let content: string | undefined
    const interceptor: Koa.Middleware = async (ctx, next) => {
      await next()
      outgoing.destroy()
      await once(ctx.res, 'close')
      content = await text(ctx.state.action.request.files.get('file').stream())
    }
    const outgoing = begin((await start(t, { interceptors: [interceptor] })).origin, '/show')
    outgoing.end(parts([FILE, 'still here']))
    await until(() => content === 'still here')
    await allRemoved()
  })

  it('are removed when the client stalls', async (t) => {
    const outgoing = begin((await start(t, { limits: { bodySeconds: 0.05 } })).origin, '/show')
    outgoing.write(half)
    const [incoming] = (await once(outgoing, 'response')) as [IncomingMessage]
    assert.equal(incoming.statusCode, 408)
    await allRemoved()
  })
})

it('takes 200 MB in flat memory', async (t) => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc') as () => void
  const held = () => {
    // Buffers are freed in the background, and the second collection waits for the first one's.
    collect()
    collect()
    const { heapUsed, arrayBuffers } = process.memoryUsage()
    return (heapUsed + arrayBuffers) / 2 ** 20
  }

  const outgoing = begin((await start(t, { limits: { fileSize: '200mb' } })).origin, '/hash')
  const answered = once(outgoing, 'response')
  const megabyte = Buffer.alloc(2 ** 20, 'a line\r\n--edg')
  const hash = createHash('sha1')
  const before = held()
  let growth = 0
  outgoing.write(OPENING)
  for (let count = 1; count <= 200; count++) {
    hash.update(megabyte)
    if (!outgoing.write(megabyte)) await once(outgoing, 'drain')
    if (count % 40 === 0) growth = Math.max(growth, held() - before)
  }
  outgoing.end('\r\n--edge--')
  const [incoming] = (await answered) as [IncomingMessage]
  assert.deepEqual(await json(incoming), { size: 200 * 2 ** 20, hash: hash.digest('hex') })
  t.diagnostic(`Memory held grew by at most ${growth.toFixed(1)} MB.`)
  assert.ok(growth < 20, `${growth} MB`)
  await allRemoved()
})
