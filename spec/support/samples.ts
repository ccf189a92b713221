import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { Client } from './http.js'

/** Node's arguments for running TypeScript against lib/, as `npm start` does. */
export const FROM_SOURCE = ['--conditions=koa-multiaction-source', '--import=tsx']

/** A whole PNG of one pixel. */
export const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
)

/** Text that ends an attribute, a textarea and a title, and then runs a script, wherever it is not escaped. */
export const MARKUP = `"'></textarea></title><script>alert(1)</script>&amp;{{7*7}}`

/** A test's context, or `{ after }` from node:test for a whole file. */
type Scope = { after(cleanUp: () => unknown): void }

let scratch: string | undefined

/** An empty folder that is removed when this process ends, after the servers that use it. */
export function newFolder() {
  if (!scratch) {
    const root = (scratch = mkdtempSync(join(tmpdir(), 'multiaction-samples-')))
    process.once('exit', () => rmSync(root, { recursive: true, force: true }))
  }
  return mkdtempSync(join(scratch, 'data-'))
}

/** Ends a process as `kill -9` does, and waits until it is gone. */
export async function kill(child: ChildProcess) {
  if (child.kill('SIGKILL')) await once(child, 'exit')
}

/** Runs samples/server.ts of `cwd` in a process of its own, on a free port and with empty data unless `env` says otherwise. */
export async function startSamples(scope: Scope, env: Record<string, string> = {}, cwd = '.') {
  const child = spawn(process.execPath, [...FROM_SOURCE, 'samples/server.ts'], {
    cwd,
    env: { ...process.env, PORT: '0', REDIS_URL: '', DATA_DIR: env.DATA_DIR ?? newFolder(), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  scope.after(() => kill(child))
  let stderr = ''
  child.stderr.on('data', (chunk) => (stderr += chunk))
  const origin = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? []
      if (address) resolve(address)
    })
    child.on('close', () => reject(new Error(`The samples did not start:\n${stderr}`)))
  })
  return { origin, visitor: () => new Client(origin), kill: () => kill(child), stderr: () => stderr }
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" }

/** The `<input>` elements of a page, as a browser would send them if nobody ticked or typed anything. */
export function inputsOf(html: string) {
  const inputs = [...html.replace(/<template\b[^]*?<\/template>/g, '').matchAll(/<input\b[^>]*>/g)].map(([tag]) => {
    const attributes = [...tag.matchAll(/([\w-]+)(?:="([^"]*)")?/g)]
    return Object.fromEntries(
      attributes.map(([, name, value = '']) => [
        name,
        value.replace(/&(\w+|#39);/g, (all, key) => ENTITIES[key] ?? all),
      ]),
    )
  })
  const sent = inputs.filter((input) => !['checkbox', 'radio', 'file'].includes(input.type) || 'checked' in input)
  return Object.fromEntries(sent.map(({ name, value = '' }) => [name, value])) as Record<string, string>
}

/** The selected option of each `<select>` that has one. */
function selectedIn(html: string) {
  return Object.fromEntries(
    [...html.matchAll(/<select\b[^>]*\bname="([^"]*)"[^]*?<\/select>/g)].flatMap(([select, name]) => {
      const [, value] = /<option value="([^"]*)" selected/.exec(select) ?? []
      return value === undefined ? [] : [[name!, value]]
    }),
  )
}

/** A browser tab without the browser: it submits the inputs of its page, and follows a redirect. */
export class Tab {
  path = ''
  status = 0
  text = ''

  constructor(public client: Client) {}

  static async open(client: Client, path: string) {
    const tab = new Tab(client)
    await tab.#load('GET', path)
    return tab
  }

  submit(values: Record<string, string>) {
    const [, action] = /<form [^>]*action="([^"]*)"/.exec(this.text)!
    return this.#load('POST', action!, { ...inputsOf(this.text), ...selectedIn(this.text), ...values })
  }

  reload() {
    return this.#load('GET', this.path)
  }

  async #load(method: string, path: string, form?: Record<string, string>): Promise<void> {
    const { status, text, headers } = await this.client.send(method, path, { form, headers: { accept: 'text/html' } })
    if (headers.location) return this.#load('GET', headers.location)
    Object.assign(this, { path, status, text })
  }
}

/** What the orders sample has on its books for a customer. */
export async function ordersOf(client: Client, customer: string) {
  const orders: { customer: string; items: string; cents: number }[] = (await client.get('/orders.json')).json.orders
  return orders.filter((order) => order.customer === customer).map(({ items, cents }) => ({ items, cents }))
}
