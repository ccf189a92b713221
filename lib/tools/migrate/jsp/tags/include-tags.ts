import { Untranslatable } from '../el-syntax.js'
import type { Tag } from '../jsp-syntax.js'
import { call, dictionary, isIdentifier, literal, operand, raw, variableName, type Value } from '../nunjucks-code.js'
import type { PageWriter } from '../page-writer.js'
import type { Page } from '../pages.js'
import { addParameter, type TagUse, type Translators } from '../tag-use.js'
import { nestedText } from './spring-tags.js'

/** The ways in which one page takes in another. */
export const INCLUDE_TAGS: Translators = {
  'jsp:directive.include'(use, writer) {
    const { pages } = writer.translation
    const included = pages.at(pages.resolve(use.fixed('file') ?? '', writer.page))
    if (!included)
      throw new Untranslatable('names a file that is not in the web application. Add the file, or remove this.')
    if (includesItself(included))
      throw new Untranslatable('includes a page that includes itself, without end. Remove one of the includes.')
    noteUse(use.tag, included, writer)
    return staticInclude(included, use.tag, writer)
  },

  'jsp:include'(use, writer) {
    use.ignore('flush')
    const url = use.required('page')
    const included = targetOf(use, url, writer)
    const { pairs } = use.parameters()
    if (included && !pairs && !url.text!.includes('?') && !seesVariables(included, writer))
      return includeOf(included, writer)
    return `{{ ${rendered('jsp.include', url, pairs, writer).code} }}`
  },

  'c:import'(use, writer) {
    use.ignore('charEncoding')
    const url = use.required('url')
    if (use.unread.includes('context'))
      throw new Untranslatable('imports from another web application. Fetch it in the controller.')
    const included = targetOf(use, url, writer)
    const { pairs } = use.parameters()
    const isPlain = !pairs && !url.text?.includes('?') && !use.unread.includes('var')
    if (included && isPlain && !seesVariables(included, writer)) return includeOf(included, writer)
    return use.output(rendered('jsp.include', url, pairs, writer))
  },

  'jsp:forward'(use, writer) {
    const url = use.required('page')
    const { pages } = writer.translation
    const { pairs } = use.parameters()
    if (url.text !== undefined && pages.at(pages.resolve(url.text, writer.page))) {
      return `{{ ${rendered('jsp.forward', url, pairs, writer).code} }}`
    }
    writer.review(
      use.tag.line,
      'The forward became a redirect, since a page cannot call a controller. To forward, return `forward:…` from an action.',
    )
    return `{{ jsp.redirect(${call('jsp.url', [url, pairs]).code}) }}`
  },

  'jsp:param': addParameter,
}

/** An include that shares the page's variables. What it sets is lost in nunjucks, so that is imported afterwards. */
export function staticInclude(included: Page, place: Pick<Tag, 'start' | 'end'>, writer: PageWriter): string {
  const { variables } = writer.translation
  const needed = [...variables.setBy(included)].filter(
    (name) => isIdentifier(name) && variables.isReadOutside(writer.page, name, place, included),
  )
  if (needed.length === 0) return includeOf(included, writer)
  const module = writer.temporary('included')
  const taken = needed.map((name) =>
    writer.assign(name, raw(`${module}.${variableName(name)} | default(${variableName(name)})`)),
  )
  return `${includeOf(included, writer)}{% import ${templateOf(included, writer)} as ${module} with context %}${taken.join('')}`
}

/** The name of a page's template, as a literal. */
export function templateOf(page: Page, writer: PageWriter): string {
  return operand(literal(`${writer.translation.names.of(page.path)}.njk`))
}

/** Notes that the fields which another page shows belong to the form that is open here. */
export function noteUse(tag: Tag, page: Page, writer: PageWriter): void {
  const { nested } = writer.around
  writer.shown.push({
    path: nested ? nestedText({ tag }, writer) : '',
    isWhole: nested?.isWhole ?? false,
    isControl: false,
    page,
  })
}

function includeOf(page: Page, writer: PageWriter): string {
  return `{% include ${templateOf(page, writer)} %}`
}

function includesItself(page: Page): boolean {
  const reached = new Set(page.includes)
  for (const one of reached) for (const next of one.includes) reached.add(next)
  return reached.has(page)
}

/** The page that a fixed URL names. A computed one is looked up while the page runs. */
function targetOf(use: TagUse, url: Value, writer: PageWriter): Page | undefined {
  if (url.text === undefined) return undefined
  const included = writer.translation.pages.includedBy(use.tag, writer.page)
  if (!included)
    throw new Untranslatable(
      'includes a URL that is no page of the application. Have the controller put that content into the model.',
    )
  noteUse(use.tag, included, writer)
  return included
}

/** Whether `{% include %}` would show the other page a variable that JSP kept from it. */
function seesVariables(included: Page, { page, translation }: PageWriter): boolean {
  return [...translation.variables.localTo(page)].some((name) => translation.variables.isReadBy(included, name))
}

function rendered(helper: string, url: Value, parameters: Value | undefined, writer: PageWriter): Value {
  const { pages, names } = writer.translation
  const path = url.text === undefined ? undefined : pages.resolve(url.text, writer.page)
  const view = path
    ? literal(names.of(path) + (/\?.*/s.exec(url.text!)?.[0] ?? ''))
    : call('jsp.viewAt', [url, literal(writer.page.path)])
  // Spring keeps these in the request, so an included page sees them.
  const { nested, scoped = [] } = writer.around
  const passed = [...scoped, ...(nested ? ['nestedPath'] : [])]
  return call(helper, [view, parameters, dictionary(passed.map((name) => [name, raw(name)]))], 'markup')
}
