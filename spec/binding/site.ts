import type { TestContext } from 'node:test'
import { Dispatcher, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, CommandType } from 'koa-multiaction'
import { serve, type Answer } from '../support/http.js'

/** A dispatcher whose action `/save` loads a record, and answers with the command that it bound. */
export function editor(command: CommandType, record: () => object, saved: object[] = []) {
  class Records extends MultiActionController {
    static actions = { save: { command, load: 'find' } }

    find() {
      return record()
    }

    save(_request: ActionRequest, _response: ActionResponse, bound: object) {
      saved.push(bound)
      return { bound }
    }
  }
  return new Dispatcher().map('/*', new Records())
}

/** `editor`, on a server. */
export function editing(t: TestContext, ...args: Parameters<typeof editor>) {
  return serve(t, editor(...args).middleware())
}

/** The bound command, the field errors as `path:code`, or the status and code of a refusal. */
export function outcomeOf({ status, json }: Answer): unknown {
  if (status !== 422) return status === 200 ? json.bound : `${status} ${json.code}`
  return (json.errors as { field: string; code: string }[]).map(({ field, code }) => `${field}:${code}`)
}
