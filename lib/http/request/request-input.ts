import type { Context } from 'koa'
import type { Source } from '../../binding/submission.js'
import { fieldNamed } from '../../commands/field-definition.js'
import { planOf } from '../../commands/plan.js'
import type { Upload } from '../../commands/upload.js'
import { quote } from '../../text/wording.js'
import { essenceOf } from '../accept.js'
import { unsupported } from '../body/body-errors.js'
import { hasBody, readBody, type Body, type BodySettings } from '../body/body.js'
import { csvBody, isCsv } from '../body/csv-body.js'
import { parseUrlencoded, type Pair } from '../body/urlencoded.js'
import { limitExceeded } from '../limits.js'
import { bytesOf } from './body-bytes.js'
import type { ActionDeclaration, HandlerMethod } from './handler-method.js'
import { NOTHING, type RequestLocation } from './location.js'
import { PairList, type RequestParameters } from './parameters.js'

/** The values that a request sent in its query and its body. Each is parsed when it is first needed. */
export class RequestInput {
  readonly #ctx: Context
  readonly #settings: BodySettings
  #body: Body | undefined
  #reading: Promise<void> | undefined
  #bytes: Promise<Buffer> | undefined
  #data: unknown
  #ignored: readonly string[] | undefined
  #query: { readonly text: string; readonly pairs: readonly Pair[]; parameters?: RequestParameters } | undefined

  constructor(ctx: Context, settings: BodySettings) {
    this.#ctx = ctx
    this.#settings = settings
  }

  /** The body, once it has been read. */
  get body(): Body | undefined {
    return this.#body
  }

  get hasUnreadBody(): boolean {
    return !this.#body && hasBody(this.#ctx)
  }

  /** A JSON or XML body, as plain data. */
  get data(): unknown {
    return (this.#data ??= this.#body?.data?.())
  }

  get files(): RequestParameters<Upload> {
    return new PairList(this.#body?.pairs?.filter((pair): pair is Pair<Upload> => !isText(pair)) ?? [])
  }

  /** The query, then the text values of a form. */
  parameters(location: RequestLocation): RequestParameters {
    const pairs = this.#queryPairs(location)
    return (this.#query!.parameters ??= new PairList([...pairs, ...(this.#body?.pairs?.filter(isText) ?? [])]))
  }

  /** The body before any parsing. One of a type that we do not parse is read only now. */
  async bytes(location: RequestLocation): Promise<Buffer> {
    if (this.hasUnreadBody) await this.readBody(location)
    return (this.#bytes ??= bytesOf(this.#ctx, this.#body, this.#settings.limits))
  }

  readBody(location: RequestLocation): Promise<void> {
    return (this.#reading ??= this.#read(location))
  }

  async #read(location: RequestLocation): Promise<void> {
    const { limits } = this.#settings
    this.#body = await readBody(this.#ctx, this.#settings)
    this.#query = undefined
    const inQuery = location.query === '' ? 0 : this.#queryPairs(location).length
    if (this.#body.values + inQuery > limits.parameters)
      throw limitExceeded('The number of values', 'parameters', limits)
  }

  /** Gives a request without a body the values of a form that was sent earlier. */
  restoreForm(pairs: readonly Pair[]): void {
    this.#body = { source: { pairs, isBody: true }, pairs, values: pairs.length }
    this.#query = undefined
  }

  /** Reads a `text/csv` body as the upload for the action's `bodyField`, if that is a `field.csv`. */
  async readCsvBody({ command, bodyField }: ActionDeclaration): Promise<void> {
    const field = fieldNamed(planOf(command).type.fields, bodyField!)
    if (!field?.csv || !this.#body || this.#body.source || !isCsv(this.#ctx)) return
    const { limits } = this.#settings
    const maxSize = Math.min(field.constraints.maxSize!, limits.fileSize)
    this.#body = await csvBody(
      this.#ctx,
      bodyField!,
      maxSize,
      (this.#bytes ??= bytesOf(this.#ctx, this.#body, { ...limits, bodySize: maxSize })),
    )
  }

  /** Keeps a parameter that the dispatcher itself has used from being bound. */
  ignore(name: string): void {
    this.#ignored = [...(this.#ignored ?? []), name]
  }

  /** What a binder binds: the query, the body and the path variables, without the parameters that steer the request. */
  sources(location: RequestLocation, handler: HandlerMethod | undefined): readonly Source[] {
    let sources: Source[] = location.query === '' ? [] : [{ pairs: this.#queryPairs(location) }]
    if (this.#body) sources.push(inField(handler?.action.bodyField, this.#body.source ?? refuseContentType(this.#ctx)))
    if (location.variables !== NOTHING) sources.push({ pairs: Object.entries(location.variables), ambient: true })
    for (const names of [this.#ignored, handler?.reservedParameters]) {
      if (names) sources = sources.map((source) => without(names, source))
    }
    return sources
  }

  #queryPairs({ query: text }: RequestLocation): readonly Pair[] {
    const { charset, limits } = this.#settings
    if (this.#query?.text !== text) this.#query = { text, pairs: parseUrlencoded(text, { fallback: charset, limits }) }
    return this.#query.pairs
  }
}

function refuseContentType(ctx: Context): never {
  const type = essenceOf(ctx.get('Content-Type'))
  const kind = type ? `of type ${quote(type)}` : 'without a Content-Type'
  throw unsupported(`A body ${kind} cannot be read. Send a form, JSON or XML.`)
}

/** A JSON array becomes the value of the action's `bodyField`. */
function inField(name: string | undefined, source: Source): Source {
  const isArray = name !== undefined && 'data' in source && Array.isArray(source.data)
  return isArray ? { ...source, data: { [name]: source.data } } : source
}

function without(names: readonly string[], source: Source): Source {
  if ('pairs' in source) return { ...source, pairs: source.pairs.filter(([name]) => !names.includes(name)) }
  if (!('data' in source) || typeof source.data !== 'object' || !source.data || Array.isArray(source.data))
    return source
  return { ...source, data: Object.fromEntries(Object.entries(source.data).filter(([name]) => !names.includes(name))) }
}

function isText(pair: Pair<unknown>): pair is Pair {
  return typeof pair[1] === 'string'
}
