import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, it, type TestContext } from 'node:test'
import { setTimeout } from 'node:timers/promises'
import { PropertiesMethodNameResolver } from 'koa-multiaction'
import { echoController, fileWith } from '../support/dispatch.js'
import { serve } from '../support/http.js'

async function watching(t: TestContext, file: string, watch = true) {
  const methodNameResolver = PropertiesMethodNameResolver.fromFile(file, { watch })
  t.after(() => methodNameResolver.close())
  const client = await serve(t, echoController(['one', 'two'], { methodNameResolver }).middleware())
  const action = async () => (await client.get('/a')).json.action
  return {
    action,
    becomes: (name: string) => until(async () => (await action()) === name),
    resolver: methodNameResolver,
  }
}

async function until(isDone: () => boolean | Promise<boolean>) {
  for (let tries = 0; !(await isDone()); tries++) {
    assert.ok(tries < 1000, 'The edit was never noticed.')
    await setTimeout(10)
  }
}

describe('a watched file', () => {
  const saves: Record<string, (file: string, text: string) => void> = {
    'in place': writeFileSync,
    'by renaming a new file over it': (file, text) => {
      writeFileSync(`${file}.tmp`, text)
      renameSync(`${file}.tmp`, file)
    },
    'by moving the old one away': (file, text) => {
      renameSync(file, `${file}~`)
      writeFileSync(file, text)
    },
  }
  for (const [name, save] of Object.entries(saves)) {
    it(`takes effect each time it is saved ${name}`, async (t) => {
      const file = fileWith(t, '/a=one')
      const { becomes } = await watching(t, file)
      for (const action of ['two', 'one', 'two']) {
        save(file, `/a=${action}`)
        await becomes(action)
      }
    })
  }

  it('is followed through a link, also when that is pointed elsewhere', async (t) => {
    const [first, second] = [fileWith(t, '/a=one'), fileWith(t, '/a=one')]
    const link = join(dirname(fileWith(t, '')), 'link.properties')
    symlinkSync(first, link)
    const { becomes } = await watching(t, link)
    writeFileSync(first, '/a=two')
    await becomes('two')
    symlinkSync(second, `${link}.new`)
    renameSync(`${link}.new`, link)
    await becomes('one')
    writeFileSync(second, '/a=two')
    await becomes('two')
  })

  it('is followed when its whole folder is replaced', async (t) => {
    const folder = join(dirname(fileWith(t, '')), 'config')
    const file = join(folder, 'urls.properties')
    const deploy = (text: string) => {
      rmSync(folder, { recursive: true, force: true })
      mkdirSync(folder)
      writeFileSync(file, text)
    }
    deploy('/a=one')
    const { becomes } = await watching(t, file)
    deploy('/a=two')
    await becomes('two')
    writeFileSync(file, '/a=one')
    await becomes('one')
  })

  it('reports a broken edit, and keeps the last good mappings', async (t) => {
    const warn = t.mock.method(process, 'emitWarning', () => {})
    const file = fileWith(t, '/a=one')
    const { action, becomes } = await watching(t, file)
    for (const [text, message] of [
      ['/a=two\n/b=tow', `${file}:2: "/b" maps to "tow"`],
      ['<props><prop key="/a">two', 'not well-formed'],
      ['', 'has no mappings'],
      [undefined, 'there is no file'],
    ] as const) {
      if (text === undefined) rmSync(file)
      else saves['by renaming a new file over it']!(file, text)
      await until(() => String(warn.mock.calls.at(-1)?.arguments[0]).includes(message))
      assert.equal(await action(), 'one')
    }
    assert.equal(warn.mock.callCount(), 4)
    writeFileSync(file, '/a=two')
    await becomes('two')
  })

  it('is left alone after close(), and without the option', async (t) => {
    const file = fileWith(t, '/a=one')
    const [closed, plain, open] = [await watching(t, file), await watching(t, file, false), await watching(t, file)]
    closed.resolver.close()
    writeFileSync(file, '/a=two')
    await open.becomes('two')
    assert.deepEqual([await closed.action(), await plain.action()], ['one', 'one'])
  })

  it('does not keep the process alive', (t) => {
    const program = `import { PropertiesMethodNameResolver } from 'koa-multiaction'
      PropertiesMethodNameResolver.fromFile(process.argv[1], { watch: true })`
    const node = ['--conditions=koa-multiaction-source', '--import=tsx', '--input-type=module']
    const { status } = spawnSync(process.execPath, [...node, '-e', program, fileWith(t, '/a=one')], { timeout: 60_000 })
    assert.equal(status, 0)
  })
})
