import assert from 'node:assert/strict'
import { exec, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import type { TestContext } from 'node:test'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url))
export const SERVE = 'PORT=0 node --import tsx server.ts'

// npm would otherwise take the project's own settings from the script that runs these specs.
const OURS = /^npm_(?:config_local_prefix|package_|lifecycle_)|^(?:NODE_TEST.*|NODE_ENV|DATA_DIR|REDIS_URL|HOST|PORT)$/
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name))),
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_yes: 'true',
}

/** Runs shell commands up to the first that fails, and gives what they printed. */
export async function run(cwd: string, commands: string) {
  try {
    return (await promisify(exec)(`set -e\n${commands}`, { cwd, env, maxBuffer: 2 ** 26 })).stdout
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout: string }).stdout}`, { cause: error })
  }
}

/** Packs a copy of the sources, since packing rebuilds the `dist` that other specs read. Gives the tarball's path. */
export async function pack(folder: string) {
  const clone = join(folder, 'clone')
  for (const name of ['package.json', 'tsconfig.json', 'README.md', 'LICENSE', 'lib', 'config']) {
    cpSync(join(ROOT, name), join(clone, name), { recursive: true })
  }
  symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'))
  return join(clone, (await run(clone, 'npm pack --silent')).trim().split('\n').at(-1)!)
}

/** Starts a server in a process group of its own, which is ended with the test. `started` waits for each next start. */
export async function start(t: Pick<TestContext, 'after'>, cwd: string, command: string) {
  const server = spawn(command, { cwd, env, shell: true, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
  const closed = once(server, 'close')
  let output = ''
  let starts = 0
  let isRunning = true
  for (const stream of [server.stdout, server.stderr]) stream.on('data', (chunk) => (output += chunk))
  void closed.then(() => (isRunning = false))

  async function stop() {
    if (isRunning) process.kill(-server.pid!, 'SIGTERM')
    await closed
  }

  async function started() {
    const origins = () => output.match(/(?<=Listening on )http:\S+(?=\/)/g) ?? []
    while (origins().length <= starts) {
      assert.ok(isRunning, `The server ended:\n${output}`)
      await Promise.race([once(server.stdout, 'data'), closed])
    }
    starts = origins().length
    return origins().at(-1)!
  }

  t.after(stop)
  return { origin: await started(), started, stop }
}
