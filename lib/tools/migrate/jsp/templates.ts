import nunjucks from 'nunjucks'
import { reasonOf, SourceError } from '../report.js'
import { Untranslatable } from './el-syntax.js'
import type { Tag } from './jsp-syntax.js'
import { comment } from './nunjucks-code.js'
import { PageWriter, type ShownPath, type Translation } from './page-writer.js'
import { standardName, type Page } from './pages.js'
import { TagUse, type Translator } from './tag-use.js'
import { CORE_TAGS } from './tags/core-tags.js'
import { FORM_TAGS } from './tags/form-tags.js'
import { FORMAT_TAGS } from './tags/format-tags.js'
import { INCLUDE_TAGS, staticInclude } from './tags/include-tags.js'
import { SPRING_TAGS } from './tags/spring-tags.js'
import { STANDARD_TAGS } from './tags/standard-tags.js'
import { callTagFile, macroOf, TAG_FILE_TAGS } from './tags/tag-files.js'
import { skipUnprinted } from './white-space.js'

/** A page in nunjucks. */
export interface Template {
  readonly text: string
  readonly shown: readonly ShownPath[]
  readonly counts: PageWriter['counts']
}

const TRANSLATORS = new Map(
  [STANDARD_TAGS, INCLUDE_TAGS, TAG_FILE_TAGS, CORE_TAGS, FORMAT_TAGS, SPRING_TAGS, FORM_TAGS].flatMap((tags) =>
    Object.entries(tags),
  ),
)
/** The tags of security libraries, whose bodies must not be shown to everyone. */
const GUARD =
  /^(?:authori[sz]e|accesscontrollist|acl|(?:has|lacks)(?:Any)?(?:Role|Permission)s?|authenticated|present|isUserInRole)$/
/** The start tag of a form that `form:form` has not given the hidden field. */
const FORM_START =
  /<form\b(?:\{\{(?:(?!\}\}).)*\}\}|\{%(?:(?!%\}).)*%\}|\{#(?:(?!#\}).)*#\}|[^>{]|\{(?![{%#]))*>(?!(?:<input[^>]*>)?\{\{ f\.state)/gis

/** Translates a page. One that is broken is kept as a comment. */
export function translatePage(page: Page, context: Omit<Translation, 'translate'>): Template {
  const writer = new PageWriter(page, { ...context, translate })
  const text = page.nodes && context.report.attempt(page.file, () => compiled(write(writer)))
  if (text !== undefined) return { text, shown: writer.shown, counts: writer.counts }
  const notice = comment(`MIGRATE: ${page.file} could not be translated: see MIGRATION.md.\n${page.text}`)
  return {
    text: `${notice}\n`,
    shown: [],
    counts: { gaps: 1, tags: page.tags.length, untranslatedTags: page.tags.length },
  }
}

/** A form that is kept on the server has to send its id back, so each form that posts gets the hidden field. */
export function withFormState(template: string): string {
  return template.replace(FORM_START, (start) =>
    /\bmethod\s*=\s*["']?post/i.test(start) ? `${start}{{ spring.formState() }}` : start,
  )
}

function write(writer: PageWriter): string {
  const { page } = writer
  const around = (pages: readonly Page[]): string =>
    pages.map((one) => staticInclude(one, { start: 0, end: 0 }, writer)).join('')
  const body = around(page.preludes) + writer.write(page.nodes!) + around(page.codas)
  const template = [...writer.imports].join('') + skipUnprinted(page.isXml ? asDocument(body, page) : body)
  return page.isTagFile ? macroOf(template, writer) : template
}

/** A JSP document prints neither the namespaces of its libraries nor the white space between its elements. */
function asDocument(template: string, page: Page): string {
  const body = template.replace(/\s+xmlns:([\w.-]+)\s*=\s*(?:"[^"]*"|'[^']*')/g, (declaration, prefix: string) =>
    page.libraries.has(prefix) ? '' : declaration,
  )
  const hasType = page.settings.has('contentType') || page.isTagFile || page.isFragment
  return `${hasType ? '' : "{{ jsp.setContentType('text/xml') }}"}{% filter compact %}${body}{% endfilter %}`
}

function compiled(template: string): string {
  try {
    // With its last argument, the constructor compiles at once.
    new nunjucks.Template(template, undefined, 'template', true)
    return template
  } catch (error) {
    throw new SourceError(`Its translation does not compile: ${reasonOf(error)}`)
  }
}

function translate(tag: Tag, writer: PageWriter): string {
  const isCounted = !tag.name.startsWith('directive.')
  if (isCounted) writer.counts.tags++
  const use = new TagUse(tag, writer)
  try {
    const written = translatorOf(tag, writer)(use, writer)
    const unread = use.unread.map((name) =>
      writer.gap(
        tag.line,
        `${name}="${tag.attributes.get(name) ?? '…'}"`,
        `of \`${tag.prefix}:${tag.name}\` has no counterpart. Write what it did in nunjucks.`,
      ),
    )
    return unread.join('') + use.before + written
  } catch (error) {
    if (!(error instanceof Untranslatable)) throw error
    if (isCounted) writer.counts.untranslatedTags++
    return gapFor(tag, error.message, writer)
  }
}

function translatorOf(tag: Tag, { page, translation }: PageWriter): Translator {
  const tagFile = translation.pages.tagFile(tag, page)
  if (tagFile) return (use, writer) => callTagFile(use, tagFile, writer)
  const translator = TRANSLATORS.get(standardName(tag, page))
  if (translator) return translator
  if (/^(?:c:(?:when|otherwise)|jsp:(?:attribute|body))$/.test(standardName(tag, page))) {
    throw new Untranslatable('belongs to a tag that was not translated. Write the two together in nunjucks.')
  }
  throw new Untranslatable('is a custom tag. Write it as a macro or a filter.')
}

/** The start and end tags become comments, and the body between them is translated. */
function gapFor(tag: Tag, advice: string, writer: PageWriter): string {
  if (tag.children.length === 0) return writer.gap(tag.line, tag.source, advice)
  const isGuard = GUARD.test(tag.name) || /^c:(?:if|when)$/.test(standardName(tag, writer.page))
  const opening = writer.gap(
    tag.line,
    tag.source,
    `${advice} Until then, its body is ${isGuard ? 'never' : 'always'} shown.`,
  )
  const body = writer.write(tag.children)
  return opening + (isGuard ? `{% if false %}${body}{% endif %}` : body) + comment(`</${tag.prefix}:${tag.name}>`)
}
