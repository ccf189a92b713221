import { Untranslatable } from '../el-syntax.js'
import { asBoolean, asInteger } from '../el-translation.js'
import { isBlank } from '../jsp-syntax.js'
import { call, dictionary, filtered, isIdentifier, literal, raw, variableName, type Value } from '../nunjucks-code.js'
import type { PageWriter } from '../page-writer.js'
import { standardName } from '../pages.js'
import { addParameter, TagUse, type Translators } from '../tag-use.js'

/** JSTL's core library. `c:import` is among the includes. */
export const CORE_TAGS: Translators = {
  'c:out'(use, writer) {
    const given = use.required('value')
    const fallback = use.value('default') ?? (use.hasBody ? use.captured(use.body) : undefined)
    const value = fallback ? call('el.or', [given, fallback]) : given
    const escapes = use.value('escapeXml')
    if (escapes && asBoolean(escapes).code !== 'true') return writer.printUnescaped(value, use.tag.line, use.tag.source)
    const isMarkup = writer.holdsMarkup(given) || fallback?.type === 'markup'
    return writer.print(isMarkup ? call('fn.escapeXml', [value]) : value, use.tag.line, use.tag.source)
  },

  'c:set'(use) {
    const target = use.value('target')
    const value = use.valueOrBody()
    if (target) return `{{ ${call('jsp.assign', [target, use.required('property'), value]).code} }}`
    if (!use.unread.includes('var')) throw new Untranslatable('has neither "var" nor "target". Remove it.')
    // What the page's author wrote is no user's text, so it is printed as it was.
    return use.output(/[<>"']|&#?\w+;/.test(value.text ?? '') ? filtered(value, 'safe', 'markup') : value)
  },

  'c:remove'(use, writer) {
    const [name = '', scope] = [use.fixed('var'), use.fixed('scope')?.toLowerCase()]
    const removal = `{{ ${call('jsp.remove', [literal(name), scope ? literal(scope) : undefined]).code} }}`
    const isKeptApart = writer.translation.variables.shared.has(name) && scope !== undefined && scope !== 'page'
    const clearing = isKeptApart || !isIdentifier(name) ? '' : writer.assign(name, raw('none', 'null'))
    return scope === 'page' ? clearing : removal + clearing
  },

  'c:if'(use, writer) {
    const test = asBoolean(use.required('test'))
    const kept = use.unread.includes('var') ? use.output(test) : ''
    use.ignore('scope')
    return use.body.length === 0 ? kept : `${kept}{% if ${test.code} %}${writer.write(use.body)}{% endif %}`
  },

  'c:choose'(use, writer) {
    const last = use.body.findLastIndex((node) => !isBlank(node))
    let written = ''
    let branches = 0
    let hasOtherwise = false
    for (const node of use.body.slice(0, last + 1)) {
      const name = node.kind === 'tag' ? standardName(node, writer.page) : ''
      if (node.kind !== 'tag' || !/^c:(?:when|otherwise)$/.test(name) || hasOtherwise) {
        written += writer.write([node])
        continue
      }
      writer.counts.tags++
      const branch = new TagUse(node, writer)
      hasOtherwise = name === 'c:otherwise'
      const test = hasOtherwise ? 'true' : asBoolean(branch.required('test')).code
      const opening = branches++ === 0 ? `if ${test}` : hasOtherwise ? 'else' : `elif ${test}`
      use.before += branch.before
      written += `{% ${opening} %}${writer.write(branch.body)}`
    }
    return `${written}${branches > 0 ? '{% endif %}' : ''}${writer.write(use.body.slice(last + 1))}`
  },

  'c:forEach': (use, writer) => loop(use, writer, use.value('items')),

  'c:forTokens': (use, writer) =>
    loop(use, writer, call('jsp.tokens', [use.required('items'), use.required('delims')])),

  'c:url'(use) {
    const path = withContext(use, use.required('value'))
    return use.output(urlOf(path, use.parameters().pairs))
  },

  'c:param': addParameter,

  'c:redirect'(use) {
    const path = withContext(use, use.required('url'))
    return `{{ jsp.redirect(${urlOf(path, use.parameters().pairs).code}) }}`
  },

  'c:catch'(use, writer) {
    const name = use.fixed('var')
    const block = writer.callBlock(use.tag, '{% call jsp.attempt() %}', () => writer.write(use.body))
    return name === undefined ? block : block + writer.assign(name, raw('jsp.caught'))
  },
}

/** The URL of a path, within the mount if it starts with a slash. */
export function urlOf(path: Value, parameters: Value | undefined): Value {
  const isPlain = !parameters && /^(?:\/[\w-][\w.-]*)*\/?$/.test(path.text || '?')
  return isPlain ? call('url.path', [path], 'string') : call('jsp.url', [path, parameters], 'markup')
}

function withContext(use: TagUse, path: Value): Value {
  const context = use.value('context')
  return context ? call('jsp.inContext', [context, path]) : path
}

function loop(use: TagUse, writer: PageWriter, items: Value | undefined): string {
  const bounds = ['begin', 'end', 'step'].map((name) => {
    const value = use.value(name)
    return [name, value && asInteger(value)] as const
  })
  const [name, status] = [use.fixed('var'), use.fixed('varStatus')].map((given) => {
    if (given === undefined || isIdentifier(given)) return given && variableName(given)
    throw new Untranslatable('names a variable that nunjucks cannot spell. Rename it.')
  })
  const rows = items
    ? call('jsp.items', [items, dictionary(bounds)])
    : call('jsp.numbers', [dictionary(bounds) ?? raw('{}')])
  return writer.loop(use.tag, () => {
    const body = writer.write(use.body)
    const item = name ?? writer.temporary('item')
    if (!status) return `{% for ${item} in ${rows.code} %}${body}{% endfor %}`
    const args = [raw('loop'), raw(item), dictionary(bounds)]
    return `{% for ${item} in ${rows.code} %}{% set ${status} = ${call('jsp.status', args).code} %}${body}{% endfor %}`
  })
}
