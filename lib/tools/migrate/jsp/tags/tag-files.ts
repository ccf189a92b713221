import { Untranslatable } from '../el-syntax.js'
import { asBoolean, asInteger } from '../el-translation.js'
import type { Tag } from '../jsp-syntax.js'
import { call, dictionary, filtered, isIdentifier, raw, variableName, type Value } from '../nunjucks-code.js'
import type { PageWriter } from '../page-writer.js'
import type { Page } from '../pages.js'
import type { TagUse, Translators } from '../tag-use.js'
import { noteUse, templateOf } from './include-tags.js'
import { nestedText } from './spring-tags.js'

/** What only a tag file holds. It becomes the macro `tag`, and its body that of a call block. */
export const TAG_FILE_TAGS: Translators = {
  'jsp:directive.tag': declaration,
  'jsp:directive.attribute': declaration,

  'jsp:directive.variable'(use) {
    if (use.unread.includes('name-given') && (use.fixed('scope') ?? 'NESTED') === 'NESTED') return declaration(use)
    throw new Untranslatable('hands a variable back to the calling page, which a macro cannot do. Set it in that page.')
  },

  'jsp:doBody'(use, { page }) {
    const body = `caller(${bodyVariables(page).join(', ')})`
    return use.unread.includes('var')
      ? use.output(raw(`${body} if caller else ''`, 'markup'))
      : `{% if caller %}{{ ${body} }}{% endif %}`
  },

  'jsp:invoke'(use, writer) {
    if (bodyVariables(writer.page).length > 0) {
      writer.review(
        use.tag.line,
        "A fragment is rendered before the tag file runs, so it does not see the tag file's variables.",
      )
    }
    return use.output(raw(variableName(use.fixed('fragment') ?? '')))
  },
}

/** A tag file's template, around what its body was translated to. */
export function macroOf(body: string, writer: PageWriter): string {
  const { page } = writer
  const names = [...attributesOf(page).keys(), page.settings.get('dynamic-attributes') ?? ''].filter(isIdentifier)
  const parameters = [...names.map(variableName), ...(writer.translation.variables.nestsPaths ? ['nestedPath'] : [])]
  return `{% macro tag(${[...new Set(parameters)].join(', ')}) %}${body}{% endmacro %}\n`
}

/** The use of a tag file. */
export function callTagFile(use: TagUse, tagFile: Page, writer: PageWriter): string {
  if (!tagFile.nodes) throw new Untranslatable('calls a tag file that is broken. Mend that file, and migrate again.')
  const { tag } = use
  const macro = `${tag.prefix}_${tag.name}`.replace(/\W/g, '_')
  writer.imports.add(`{% from ${templateOf(tagFile, writer)} import tag as ${macro} with context %}`)
  noteUse(tag, tagFile, writer)
  noteFields(tag, tagFile, writer)

  const declared = attributesOf(tagFile)
  const given = use.unread.filter((name) => declared.has(name) && isIdentifier(name))
  const args = given.map((name) => `${variableName(name)}=${typed(use.value(name)!, declared.get(name)!).code}`)
  const rest = tagFile.settings.get('dynamic-attributes')
  if (rest)
    args.push(`${variableName(rest)}=${dictionary(use.unread.map((name) => [name, use.value(name)]))?.code ?? '{}'}`)
  if (
    writer.translation.variables.nestsPaths &&
    (writer.around.nested || writer.page.isTagFile || writer.page.isFragment)
  )
    args.push('nestedPath=nestedPath')
  const invocation = `${macro}(${args.join(', ')})`
  if (use.body.length === 0) return `{{ ${invocation} }}`
  const variables = bodyVariables(tagFile)
  const opening = `{% call${variables.length > 0 ? `(${variables.join(', ')})` : ''} ${invocation} %}`
  return writer.callBlock(tag, opening, () => writer.write(use.body))
}

function declaration(use: TagUse): string {
  use.ignore(...use.unread)
  return ''
}

function attributesOf(page: Page): Map<string, Tag> {
  const tags = [page, ...page.includes].flatMap((one) => one.tags.filter(({ name }) => name === 'directive.attribute'))
  return new Map(tags.map((tag) => [tag.attributes.get('name') ?? '', tag]))
}

/** The variables that a tag file sets for the body of its tag. */
function bodyVariables(page: Page): string[] {
  const names = page.tags.flatMap(
    ({ name, attributes }) => (name === 'directive.variable' && attributes.get('name-given')) || [],
  )
  return names.filter(isIdentifier).map(variableName)
}

function typed(value: Value, declaration: Tag): Value {
  const type = declaration.attributes.get('type')?.replace('java.lang.', '') ?? 'String'
  if (type === 'Boolean') return asBoolean(value)
  if (/^(?:Integer|Long|Short|Byte)$/.test(type)) return asInteger(value)
  if (/^(?:Double|Float)$/.test(type)) return call('el.double', [value], 'number')
  return /[<>"']|&#?\w+;/.test(value.text ?? '') ? filtered(value, 'safe', 'markup') : value
}

/** A tag file that writes a control is given the field's path in an attribute. */
function noteFields(tag: Tag, tagFile: Page, writer: PageWriter): void {
  for (const [, name] of tagFile.text.matchAll(/\b(?:path|name)\s*=\s*["']\$\{\s*(\w+)\s*\}["']/g)) {
    const path = tag.attributes.get(name!)?.replace(/\[[^\]]*\]/g, '[*]')
    const { nested } = writer.around
    if (path)
      writer.shown.push({
        path: nestedText({ tag }, writer) + path,
        isWhole: nested?.isWhole ?? false,
        isControl: true,
      })
  }
}
