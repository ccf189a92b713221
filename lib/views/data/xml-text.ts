/** The names that `xmlDocument` gives to what has none in the data. */
export interface XmlNaming {
  readonly root: string
  readonly item: string
  readonly namespace?: string
}

const NAME = /^[A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u4e00-\u9fa5][\w.\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u4e00-\u9fa5-]*$/
const FORBIDDEN = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Surrogate}]/gu
const NIL = ' xsi:nil="true"'
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

/** Whether `name` can name an element in every XML parser. */
export function isXmlName(name: string): boolean {
  return NAME.test(name)
}

/**
 * Plain data as a document that the binder reads back. A key that is no XML name becomes `<entry key="…">`, `null`
 * becomes `xsi:nil`, and a character that XML cannot hold becomes U+FFFD.
 */
export function xmlDocument(data: unknown, { root, item, namespace }: XmlNaming): string {
  const content = contentOf(data, item)
  const own = namespace ? ` xmlns="${namespace}"` : ''
  const xsi = content.includes(`${NIL}/>`) ? ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"' : ''
  return `<?xml version="1.0" encoding="UTF-8"?>\n<${root}${own}${xsi}>${content}</${root}>`
}

function contentOf(data: unknown, item: string): string {
  if (data == null) return ''
  if (typeof data !== 'object') return escape((data as string | number | boolean).toString(), /[&<>\r]/g)
  const entries = Array.isArray(data) ? data.map((value): [string, unknown] => [item, value]) : Object.entries(data)
  let content = ''
  for (const [key, value] of entries) {
    const [name, attribute] = isXmlName(key) ? [key, ''] : ['entry', ` key="${escape(key, /[&<>"\t\n\r]/g)}"`]
    content += `<${name}${attribute}${value === null ? `${NIL}/>` : `>${contentOf(value, item)}</${name}>`}`
  }
  return content
}

function escape(text: string, special: RegExp): string {
  return text
    .replace(FORBIDDEN, '\ufffd')
    .replace(special, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`)
}
