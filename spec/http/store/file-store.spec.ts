import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import {
  mkdirSync,
  mkdtempSync,
  promises,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, it, type TestContext } from 'node:test'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { FileStore } from 'koa-multiaction'
import { until } from '../../support/forms.js'

const PROGRAM = fileURLToPath(new URL('file-store-process.ts', import.meta.url))

function newFolder(t: TestContext) {
  const folder = mkdtempSync(join(tmpdir(), 'file-store-'))
  t.after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }))
  return folder
}

async function launch(t: TestContext, folder: string, task: string) {
  const flags = ['--conditions=koa-multiaction-source', '--import=tsx']
  const child = spawn(process.execPath, [...flags, PROGRAM, folder, task], { stdio: ['pipe', 'pipe', 'inherit'] })
  t.after(() => child.kill('SIGKILL'))
  const exited = once(child, 'exit')
  const [line] = await Promise.race([once(child.stdout, 'data'), exited])
  return { child, exited, line: String(line).trim() }
}

const fileOf = (folder: string, key: string) => join(folder, createHash('sha256').update(key).digest('hex'))
const halfWritten = (folder: string) => readdirSync(folder).filter((name) => name.endsWith('.new'))

describe('FileStore', () => {
  it('has whole values after kill -9 in the middle of a write, and removes what was half written', async (t) => {
    const folder = newFolder(t)
    const { child, exited } = await launch(t, folder, 'churn')
    await until(() => {
      child.kill('SIGSTOP')
      return halfWritten(folder).length > 1 || !child.kill('SIGCONT')
    })
    child.kill('SIGKILL')
    await exited
    const store = new FileStore(folder)
    for (const key of ['x', 'y', 'z']) {
      const text = (await store.get(key))!
      assert.ok(text === text[0]!.repeat(2_000_000))
    }
    await store.set('other', 'x', 60)
    await until(() => halfWritten(folder).length === 0)
    assert.equal(await store.get('a'), 'kept')
  })

  it('is one store by two paths, of which one has a symbolic link, also before the folder exists', async (t) => {
    const [folder, link] = [newFolder(t), join(newFolder(t), 'link')]
    symlinkSync(folder, link, 'junction')
    const stores = [link, folder].map((parent) => new FileStore(join(parent, 'not', 'yet')))
    const add = (store: FileStore) =>
      store.lock('n', async () => store.set('n', `${(await store.get('n')) ?? ''}x`, 60))
    await Promise.all(Array.from({ length: 10 }, (_, index) => add(stores[index % 2]!)))
    assert.equal(await stores[0]!.get('n'), 'x'.repeat(10))
  })

  it('reads a file that has gained a byte-order mark and the line breaks of Windows', async (t) => {
    const folder = newFolder(t)
    writeFileSync(fileOf(folder, 'a'), `\ufeff${Date.now() + 60_000}\r\n{"v":1}`)
    assert.equal(await new FileStore(folder).get('a'), '{"v":1}')
  })

  it('refuses a second process, names the first, and takes over as soon as that one ends', async (t) => {
    const folder = newFolder(t)
    const { child } = await launch(t, folder, 'hold')
    const store = new FileStore(folder)
    await assert.rejects(store.set('a', 'second', 60), ({ message }: Error) =>
      message.includes(`"${folder}" is in use by process ${child.pid} (${PROGRAM})`),
    )
    // A development server's new process may be up before the old one has gone.
    const reading = store.get('a')
    child.kill('SIGTERM')
    assert.equal(await reading, 'kept')
    assert.match((await launch(t, folder, 'read')).line, new RegExp(`in use by process ${process.pid} `))
  })

  it('waits for the claim of another container to fall silent, and refuses one that is being touched', async (t) => {
    const folder = newFolder(t)
    const claim = join(folder, 'claim-0123456789abcdef')
    writeFileSync(claim, JSON.stringify({ pid: 1, host: 'other-container' }))
    const touch = (age: number) => utimesSync(claim, new Date(), new Date(Date.now() - age))
    const heartbeat = setInterval(touch, 200, 0)
    const store = new FileStore(folder)
    await assert.rejects(store.get('a'), /process 1 on other-container/).finally(() => clearInterval(heartbeat))
    touch(4700)
    assert.equal(await store.get('a'), undefined)
  })

  it('touches nothing until it is used, and is shared by the stores on one folder', async (t) => {
    const parent = newFolder(t)
    const stores = [new FileStore(join(parent, 'a/b')), new FileStore(pathToFileURL(join(parent, 'a/b/')))]
    assert.deepEqual(readdirSync(parent), [])
    const add = (store: FileStore) =>
      store.lock('n', async () => store.set('n', String(Number((await store.get('n')) ?? 0) + 1), 60))
    await Promise.all([...stores, ...stores].map(add))
    assert.equal(await stores[0]!.get('n'), '4')
  })

  it('keeps any key inside its folder, for its user alone, and goes on if the folder is removed', async (t) => {
    const parent = newFolder(t)
    const folder = join(parent, 'store')
    const store = new FileStore(folder)
    await store.set('../outside', 'x', 60)
    assert.deepEqual(readdirSync(parent), ['store'])
    const modes = [folder, fileOf(folder, '../outside')].map((path) => statSync(path).mode & 0o777)
    if (process.platform !== 'win32') assert.deepEqual(modes, [0o700, 0o600])
    rmSync(folder, { recursive: true })
    await store.set('a', 'again', 60)
    assert.deepEqual([await store.get('../outside'), await store.get('a')], [undefined, 'again'])
  })

  it("reads format 1, removes what has expired or is damaged, and leaves others' files alone", async (t) => {
    const folder = newFolder(t)
    const contents = { live: '9999999999999\nü\nb', expired: '1000\nx', empty: '', damaged: '\0\0\0' }
    for (const [key, content] of Object.entries(contents)) writeFileSync(fileOf(folder, key), content)
    writeFileSync(join(folder, 'notes.txt'), '')
    writeFileSync(join(folder, 'claim-0123456789abcdef'), '')
    const store = new FileStore(folder)
    const texts = await Promise.all(Object.keys(contents).map((key) => store.get(key)))
    assert.deepEqual(texts, ['ü\nb', undefined, undefined, undefined])
    await store.set('new', 'x', 60)
    // The two live values, the notes and this process's claim.
    await until(() => readdirSync(folder).length === 4)
    assert.deepEqual([readdirSync(folder).includes('notes.txt'), await store.get('live')], [true, 'ü\nb'])
  })

  it('warns if it cannot remove what has expired', async (t) => {
    const { mock } = t.mock.method(process, 'emitWarning', () => undefined)
    const folder = newFolder(t)
    mkdirSync(fileOf(folder, 'no file'))
    await new FileStore(folder).set('new', 'x', 60)
    await until(() => mock.callCount() > 0)
    assert.match(String(mock.calls[0]!.arguments[0]), /^FileStore could not remove what has expired: ./)
  })

  it('tries a rename again while the file is busy, as it can be on Windows', async (t) => {
    const store = new FileStore(newFolder(t))
    await store.set('a', 'first', 60)
    const { mock } = t.mock.method(promises, 'rename')
    mock.mockImplementationOnce(() => Promise.reject(Object.assign(new Error('busy'), { code: 'EPERM' })))
    syncBuiltinESMExports()
    t.after(() => (mock.restore(), syncBuiltinESMExports()))
    await store.set('a', 'second', 60)
    assert.deepEqual([await store.get('a'), mock.callCount()], ['second', 2])
  })

  it('opens at most 256 files in a burst of calls', async (t) => {
    const store = new FileStore(newFolder(t))
    await store.get('first')
    const { readFile } = promises
    let [open, most] = [0, 0]
    const { mock } = t.mock.method(promises, 'readFile', (file: string) => {
      most = Math.max(most, ++open)
      return readFile(file, 'utf8').finally(() => open--)
    })
    syncBuiltinESMExports()
    t.after(() => (mock.restore(), syncBuiltinESMExports()))
    await Promise.all(Array.from({ length: 1000 }, (_, key) => store.get(String(key))))
    assert.ok(most > 1 && most <= 256, `${most} were open`)
  })

  it('needs a folder', () => {
    for (const folder of [undefined, '', { folder: 'a' }])
      assert.throws(() => new FileStore(folder as never), /a folder/)
  })
})
