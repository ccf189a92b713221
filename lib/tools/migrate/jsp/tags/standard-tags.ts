import { Untranslatable } from '../el-syntax.js'
import { call, literal, plainText, raw } from '../nunjucks-code.js'
import type { TagUse, Translators } from '../tag-use.js'

/** What `jsp:useBean` can make without Java. */
const BEANS: readonly [type: RegExp, code: string][] = [
  [/^java\.util\.Date$/, 'jsp.now()'],
  [/^java\.util\.(?:Linked)?Hash(?:Map|table)$/, '{}'],
  [/^java\.util\.(?:ArrayList|LinkedList|Vector)$/, '[]'],
]

/** JSP's own directives and actions, but for includes and tag files. */
export const STANDARD_TAGS: Translators = {
  'jsp:directive.taglib': nothing,

  'jsp:directive.page'(use, writer) {
    const errorPage = use.fixed('errorPage')
    if (errorPage)
      writer.review(
        use.tag.line,
        `An error in a page no longer shows ${errorPage}. List that view in the dispatcher's \`errorViews\`.`,
      )
    const type = use.fixed('contentType')?.split(';')[0]!.trim().toLowerCase()
    nothing(use)
    return type && type !== 'text/html' ? `{{ jsp.setContentType(${literal(type).code}) }}` : ''
  },

  'jsp:root': (use, writer) => nothing(use) + writer.write(use.body),

  'jsp:text': (use, writer) =>
    use.body.map((node) => (node.kind === 'text' ? plainText(node.text) : writer.write([node]))).join(''),

  'jsp:output'(use) {
    const [root, system, identifier] = ['root-element', 'system', 'public'].map((name) => use.fixed(`doctype-${name}`))
    const declaration = /^(?:no|false)$/.test(use.fixed('omit-xml-declaration') ?? '')
      ? '<?xml version="1.0" encoding="UTF-8"?>\n'
      : ''
    const source = identifier ? `PUBLIC "${identifier}"` : 'SYSTEM'
    return plainText(declaration + (root ? `<!DOCTYPE ${root} ${source} "${system}">\n` : ''))
  },

  'jsp:element'(use, writer) {
    const name = use.required('name')
    const tag = name.text ?? `{{ ${name.code} }}`
    const attributes = use.unread.map((attribute) => ` ${attribute}="{{ ${use.value(attribute)!.code} }}"`).join('')
    return use.body.length === 0 ? `<${tag}${attributes}/>` : `<${tag}${attributes}>${writer.write(use.body)}</${tag}>`
  },

  'jsp:useBean'(use, writer) {
    const [name = '', type, scope = 'page'] = [use.fixed('id'), use.fixed('class'), use.fixed('scope')]
    use.ignore('type')
    const made = BEANS.find(([pattern]) => pattern.test(type ?? ''))?.[1]
    if (made && scope === 'page') return writer.assign(name, raw(made)) + writer.write(use.body)
    if (made)
      return `{% if jsp.find(${literal(name).code}) == none %}${writer.assign(name, raw(made), scope)}${writer.write(use.body)}{% endif %}`
    // With a type alone, it only declares what the controller has put there.
    if (type === undefined && scope !== 'page') return ''
    throw new Untranslatable('makes a Java object. Make it in the controller, and put it in the model.')
  },

  'jsp:getProperty': (use, writer) => {
    const value = writer.attribute(`\${${use.fixed('name')}.${use.fixed('property')}}`, use.tag.line)
    return writer.printUnescaped(value, use.tag.line, use.tag.source)
  },

  'jsp:setProperty'(use, writer) {
    if (!use.unread.includes('value'))
      throw new Untranslatable('binds parameters in the page. Bind a command in the controller.')
    const target = writer.attribute(`\${${use.fixed('name')}}`, use.tag.line)
    return `{{ ${call('jsp.assign', [target, use.required('property'), use.required('value')]).code} }}`
  },
}

function nothing(use: TagUse): string {
  use.ignore(...use.unread)
  return ''
}
