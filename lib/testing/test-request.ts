import { checkOptions, quote } from '../text/wording.js'

/** What a request sends beside its method and address. It has one body: `form` with `files`, or `json`, or `body`. */
export interface TestRequest {
  /** Names as a browser sends them, such as `address.city`. An array repeats its name. A string is sent as it stands. */
  form?:
    | Readonly<Record<string, string | number | boolean | readonly (string | number | boolean)[] | undefined>>
    | URLSearchParams
    | string
  /** Makes the form multipart. Each is like `new File(['…'], 'a.txt', { type: 'text/plain' })`. */
  files?: Readonly<Record<string, Blob | readonly Blob[]>>
  json?: unknown
  /** Sent as it stands; give its `Content-Type` in `headers`. */
  body?: string | Uint8Array
  headers?: Readonly<Record<string, string>>
}

/** The headers, with their names in lower case, and the bytes of the body. */
export async function encode(request: TestRequest): Promise<{ headers: Record<string, string>; body?: Uint8Array }> {
  checkOptions('A test request', request, ['form', 'files', 'json', 'body', 'headers'])
  const { type, content } = await contentOf(request)
  const given = Object.entries(request.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const)
  return {
    headers: { ...(type && { 'content-type': type }), ...Object.fromEntries(given) },
    body: typeof content === 'string' ? Buffer.from(content) : content,
  }
}

async function contentOf({
  form,
  files,
  json,
  body,
}: TestRequest): Promise<{ type?: string; content?: string | Uint8Array }> {
  if ([form ?? files, json, body].filter((one) => one !== undefined).length > 1) {
    throw new TypeError('A request has one body: give form (and files), or json, or body.')
  }
  if (json !== undefined) return { type: 'application/json', content: JSON.stringify(json) }
  if (files) return multipart(pairsOf(form ?? {}), files)
  if (form !== undefined) {
    const content = typeof form === 'string' ? form : pairsOf(form).toString()
    return { type: 'application/x-www-form-urlencoded', content }
  }
  if (body === undefined || typeof body === 'string' || ArrayBuffer.isView(body)) return { content: body }
  throw new TypeError('body is a string or bytes. Send an object as form or as json.')
}

function pairsOf(form: NonNullable<TestRequest['form']>): URLSearchParams {
  if (typeof form === 'string' || form instanceof URLSearchParams) return new URLSearchParams(form)
  const pairs = new URLSearchParams()
  for (const [name, values] of Object.entries(form)) {
    for (const value of [values].flat()) {
      if (typeof value === 'object') {
        throw new TypeError(`form: ${quote(name)} is not text. Write what is typed, under names like "address.city".`)
      }
      if (value !== undefined) pairs.append(name, String(value))
    }
  }
  return pairs
}

async function multipart(
  pairs: URLSearchParams,
  files: NonNullable<TestRequest['files']>,
): Promise<{ type: string; content: Uint8Array }> {
  const data = new FormData()
  for (const [name, value] of pairs) data.append(name, value)
  for (const [name, given] of Object.entries(files)) {
    for (const file of [given].flat()) {
      if (typeof file?.stream !== 'function') {
        throw new TypeError(`files: ${quote(name)} is not a file. Write new File([content], name, { type }).`)
      }
      data.append(name, file)
    }
  }
  const encoded = new Response(data)
  return { type: encoded.headers.get('content-type')!, content: new Uint8Array(await encoded.arrayBuffer()) }
}
