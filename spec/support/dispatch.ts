import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestContext } from 'node:test'
import { ConfigurationError, MultiActionController } from 'koa-multiaction'
import type { ActionOptions, ActionRequest, MultiActionControllerOptions, ViewResolver } from 'koa-multiaction'

/** Has every view, and answers with `{ view, model }`. */
export const echoViews: ViewResolver = {
  resolve: (view) => ({
    contentType: 'application/json',
    render: (model, _request, response) => void (response.body = JSON.stringify({ view, model })),
  }),
}

/** A controller whose actions answer with their own name as `action`, and with the path variables. */
export function echoController(
  actions: readonly string[] | Record<string, ActionOptions>,
  options?: MultiActionControllerOptions,
) {
  class Echo extends MultiActionController {
    static actions = Array.isArray(actions) ? Object.fromEntries(actions.map((name) => [name, {}])) : actions
  }
  for (const action of Object.keys(Echo.actions)) {
    Reflect.set(Echo.prototype, action, (request: ActionRequest) => ({ action, ...request.pathVariables }))
  }
  return new Echo(options)
}

/** Asserts that `start` throws a `ConfigurationError` whose message has each of `parts`. */
export function refuses(start: () => unknown, ...parts: string[]) {
  assert.throws(start, (error) => {
    assert.ok(error instanceof ConfigurationError, String(error))
    for (const part of parts) assert.ok(error.message.includes(part), `${part}\nis not in\n${error.message}`)
    return true
  })
}

/** Writes a file in a folder of its own, which is removed when the test ends. */
export function fileWith(t: TestContext, content: string | Uint8Array, name = 'urls.properties') {
  const folder = mkdtempSync(join(tmpdir(), 'multiaction-'))
  t.after(() => rmSync(folder, { recursive: true, force: true }))
  writeFileSync(join(folder, name), content)
  return join(folder, name)
}
