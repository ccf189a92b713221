import assert from 'node:assert/strict'
import { rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { after, describe, it } from 'node:test'
import { fileURLToPath } from 'node:url'
import Router from '@koa/router'
import { SpanKind, trace } from '@opentelemetry/api'
import { registerInstrumentations } from '@opentelemetry/instrumentation'
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http'
import { KoaInstrumentation } from '@opentelemetry/instrumentation-koa'
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
import { transform } from 'esbuild'
import type { Middleware } from 'koa'
import { Controller, Dispatcher, type ActionRequest } from '../../lib/index.js'
import { echoController } from '../support/dispatch.js'
import { until } from '../support/forms.js'
import { serve } from '../support/http.js'
import { codeBlocks } from '../support/markdown.js'

const exporter = new InMemorySpanExporter()
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] })
provider.register()
const http = new HttpInstrumentation({ disableOutgoingRequestInstrumentation: true })
registerInstrumentations({ instrumentations: [http, new KoaInstrumentation()] })
// The instrumentations patch a module as it is required.
for (const name of ['node:http', 'koa']) createRequire(import.meta.url)(name)
after(() => provider.shutdown())

const guard: Middleware = (ctx, next) => (ctx.get('authorization') ? next() : (ctx.status = 401))
const ours = () => new Dispatcher().map('/{id}/*', echoController(['show']))

describe("under OpenTelemetry's instrumentation", () => {
  it("router() keeps to the host's guard, its parameters and its allowedMethods()", async (t) => {
    const router = new Router({ sensitive: true }).all('/:area/*rest', (_ctx, next) => next())
    router.use('/v:version', guard).use('/v:version', ours().router().routes())
    const client = await serve(t, router.routes() as Middleware)
    const { json } = await client.get('/v1/7/show', { authorization: 'yes' })
    assert.deepEqual(json, { action: 'show', version: '1', id: '7' })
    assert.deepEqual([(await client.get('/v1/7/show')).status, (await client.get('/V1/7/show')).status], [401, 404])
    assert.ok(exporter.getFinishedSpans().some(({ name }) => name.startsWith('router - /v:version{')))
  })

  it('requests that go on together, or take turns, each stay in their own trace', async (t) => {
    class Traced extends Controller {
      override async handleRequest(request: ActionRequest) {
        await request.session()
        return { trace: trace.getActiveSpan()!.spanContext().traceId }
      }
    }
    const client = await serve(t, new Traced({ synchronizeOnSession: true }).middleware())
    await client.get('/')
    const ids = Array.from({ length: 20 }, (_, index) => String(index + 1).padStart(32, '0'))
    const post = (id: string) =>
      client.post('/', { form: 'a=1', headers: { traceparent: `00-${id}-${id.slice(16)}-01` } })
    assert.deepEqual(
      (await Promise.all(ids.map(post))).map(({ json }) => json.trace),
      ids,
    )
  })

  it("the manual's subscriber to the diagnostics channel names the request's span", async (t) => {
    const blocks = codeBlocks(fileURLToPath(new URL('../../docs/monitoring.md', import.meta.url)))
    const { code } = await transform(blocks.find((block) => block.code.includes('@opentelemetry'))!.code, {
      loader: 'ts',
    })
    // Here the example finds the packages that it imports.
    const file = new URL('node_modules/.manual-example.mjs', import.meta.url)
    writeFileSync(file, code)
    t.after(() => rmSync(file))
    await import(file.href)
    exporter.reset()
    await (await serve(t, ours().middleware())).get('/7/show')
    const server = () => exporter.getFinishedSpans().find(({ kind }) => kind === SpanKind.SERVER)
    await until(server)
    assert.deepEqual([server()!.name, server()!.attributes['code.function.name']], ['GET /{id}/*', 'Echo.show'])
  })
})
