import { Untranslatable } from '../el-syntax.js'
import { call, filtered, joined, literal, raw, type Value } from '../nunjucks-code.js'
import type { PageWriter, EnclosingTags } from '../page-writer.js'
import { addParameter, type Parameters, type TagUse, type Translators } from '../tag-use.js'
import { urlOf } from './core-tags.js'
import { messageOf } from './format-tags.js'

/** Spring's own library. Every value is escaped, so `htmlEscape` matters only for the text of a message. */
export const SPRING_TAGS: Translators = {
  'spring:bind'(use, writer) {
    use.ignore('htmlEscape')
    const isWhole = use.flag('ignoreNestedPath') ?? false
    const source = writer.page.text.slice(use.tag.start, use.tag.end)
    noteShown(use, writer, source.includes('status.expression'), isWhole)
    const path = use.required('path')
    return writer.scoped(use.tag, 'status', call('spring.bind', [isWhole ? path : boundPath(path, writer)]), use.body)
  },

  'spring:nestedPath'(use, writer) {
    const given = use.required('path')
    const outer = writer.around.nested
    const step = given.text === undefined ? undefined : given.text.replace(/\.?$/, '.')
    const start = outer ? outer.path : ''
    const nested = {
      path: step === undefined || start === undefined ? undefined : start + step,
      isWhole: outer?.isWhole ?? !mayBeNested(writer),
      hasForm: outer?.hasForm ?? false,
    }
    return withNestedPath(use, writer, call('spring.nest', [wholePath(given, writer)]), nested)
  },

  'spring:hasBindErrors'(use, writer) {
    use.ignore('htmlEscape')
    const errors = call('spring.errors', [use.required('name')])
    return `{% if ${errors.code}.errorCount %}${writer.scoped(use.tag, 'errors', errors, use.body)}{% endif %}`
  },

  'spring:message'(use, writer) {
    const [code, resolvable, text] = ['code', 'message', 'text'].map((name) => use.value(name))
    const parameters = argumentsOf(use)
    if (resolvable) return escapedOutput(use, writer, call('spring.resolve', [resolvable], 'string'))
    if (!code && !text) throw new Untranslatable('has neither a code nor a text. Remove it.')
    return escapedOutput(
      use,
      writer,
      messageOf(code ?? literal(''), parameters, writer, { fallback: text, isText: escapesHtml(use, writer) }),
    )
  },

  'spring:argument': addParameter,

  'spring:theme'(use, writer) {
    if (!writer.translation.hasTheme)
      throw new Untranslatable('reads a theme whose bundle was not found. Write the value in its place.')
    return escapedOutput(use, writer, call('spring.theme', [use.required('code'), use.value('text')], 'string'))
  },

  'spring:url'(use) {
    use.ignore('htmlEscape', 'javaScriptEscape')
    const [given, context] = [use.required('value'), use.value('context')]
    const path = context ? call('jsp.inContext', [context, given]) : given
    const { pairs } = use.parameters()
    return use.output(pairs ? call('spring.url', [path, pairs], 'markup') : urlOf(path, undefined))
  },

  'spring:param': addParameter,

  'spring:transform'(use, writer) {
    use.ignore('htmlEscape')
    writer.review(
      use.tag.line,
      "The value is printed without its field's editor. Add `formatDate` or `formatNumber` if it needs one.",
    )
    return use.output(call('el.text', [use.required('value')], 'string'))
  },

  'spring:escapeBody'(use, writer) {
    const body = writer.temporary('body')
    const captured = `{% set ${body} %}${writer.write(use.body)}{% endset %}`
    return captured + escapedOutput(use, writer, filtered(raw(body), 'safe', 'markup'))
  },

  'spring:htmlEscape'(use) {
    use.ignore('defaultHtmlEscape')
    return ''
  },

  'spring:eval'(use, writer) {
    const expression = use.fixed('expression') ?? ''
    if (!/^[\w.[\]]+$/.test(expression))
      throw new Untranslatable("is in Spring's expression language. Write it in nunjucks.")
    return escapedOutput(use, writer, writer.attribute(`\${${expression}}`, use.tag.line))
  },
}

/** A path from the command's name on. */
export function wholePath(path: Value, writer: PageWriter): Value {
  const { nested } = writer.around
  if (nested?.isWhole && nested.path !== undefined) return joined([literal(nested.path), path])
  return nested || mayBeNested(writer) ? joined([raw('nestedPath'), path]) : path
}

/** Whether the path of `spring:bind` already starts with the nested path, as `order.*` does within `order.`. */
export function repeatsNestedPath(path: string, nestedPath: string): boolean {
  return `${path}.`.startsWith(nestedPath)
}

/** The whole path of `spring:bind`, which may be written whole within a form too. That of a `form:` tag may not. */
function boundPath(path: Value, writer: PageWriter): Value {
  const { nested } = writer.around
  const known = nested?.isWhole ? nested.path : undefined
  if (known !== undefined && path.text !== undefined)
    return repeatsNestedPath(path.text, known) ? path : literal(known + path.text)
  if (!nested && !mayBeNested(writer)) return path
  return call('spring.within', [known === undefined ? raw('nestedPath') : literal(known), path], 'string')
}

/** Writes a body in which paths are relative. The variable `nestedPath` is set only if something will read it. */
export function withNestedPath(use: TagUse, writer: PageWriter, path: Value, nested: EnclosingTags['nested']): string {
  const source = writer.page.text.slice(use.tag.start + use.tag.source.length, use.tag.end)
  const reachesOut =
    /include|import\b|[{\s]nestedPath|:nestedPath\s+path="[^"]*\$/.test(source) ||
    [...writer.page.libraries.values()].some((library) => library.startsWith('tags:'))
  if (nested?.isWhole && nested.path !== undefined && !reachesOut) return writer.write(use.body, { nested })
  const outer = writer.temporary('outer')
  const body = writer.write(use.body, { nested })
  return `{% set ${outer} = nestedPath %}{% set nestedPath = ${path.code} %}${body}{% set nestedPath = ${outer} %}`
}

/** Notes the field that a tag's `path` names, for the command's class. */
export function noteShown(use: TagUse, writer: PageWriter, isControl: boolean, isWhole = false): void {
  const written = (use.tag.attributes.get('path') ?? '').replace(/\[[^\]]*\]/g, '[*]')
  const nested = isWhole ? undefined : writer.around.nested
  writer.shown.push({
    path: (nested ? nestedText(use, writer) : '') + written,
    isWhole: isWhole || (nested?.isWhole ?? false),
    isControl,
    bound: use.tag.name === 'bind' ? written : undefined,
    line: writer.page.isTagFile && /^\$\{\s*\w+\s*\}$/.test(written) ? undefined : use.tag.line,
    isNeeded: use.tag.name !== 'bind' && use.tag.name !== 'select',
  })
}

/** The nested path as its tags spell it, with `[*]` for each index. */
export function nestedText({ tag }: Pick<TagUse, 'tag'>, writer: PageWriter): string {
  let text = ''
  for (const { name, attributes, start, end } of writer.page.tags) {
    if (start >= tag.start || end < tag.end) continue
    if (name === 'form') text = `${attributes.get('modelAttribute') ?? attributes.get('commandName') ?? 'command'}.`
    if (name === 'nestedPath') text += (attributes.get('path') ?? '').replace(/\.?$/, '.')
  }
  return text.replace(/\[[^\]]*\]/g, '[*]')
}

function mayBeNested({ page, translation }: PageWriter): boolean {
  return translation.variables.nestsPaths && (page.isFragment || page.isTagFile)
}

function argumentsOf(use: TagUse): Parameters {
  const [given, separator = literal(',')] = [use.value('arguments'), use.value('argumentSeparator')]
  if (!given) return use.parameters()
  if (given.text === undefined || !separator.text)
    return { pairs: call('spring.arguments', [given, separator]), values: undefined }
  return { pairs: undefined, values: given.text === '' ? [] : given.text.split(separator.text).map(literal) }
}

function escapesHtml(use: TagUse, { page, translation }: PageWriter): boolean {
  const own = use.tag.attributes.get('htmlEscape')
  const byPage = page.tags.findLast(({ name, start }) => name === 'htmlEscape' && start < use.tag.start)
  const given = own ?? byPage?.attributes.get('defaultHtmlEscape')
  use.ignore('htmlEscape')
  return given === undefined ? translation.escapesMessages : !/^(?:false|\$\{false\})$/i.test(given)
}

function escapedOutput(use: TagUse, writer: PageWriter, value: Value): string {
  const escapes = escapesHtml(use, writer)
  const text = escapes && value.type === 'markup' ? call('spring.plain', [value], 'string') : value
  return use.output(use.flag('javaScriptEscape') ? call('spring.escapeScript', [text], 'markup') : text)
}
