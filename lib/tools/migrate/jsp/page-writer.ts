import { code, type Report } from '../report.js'
import { parseEl, Untranslatable } from './el-syntax.js'
import { translateAttribute, translateEl, type ElContext } from './el-translation.js'
import type { JspNode, Tag, TextNode } from './jsp-syntax.js'
import {
  call,
  comment,
  filtered,
  isIdentifier,
  literal,
  plainText,
  raw,
  variableName,
  type Value,
} from './nunjucks-code.js'
import { standardName, type Page, type Pages } from './pages.js'
import type { TemplateNames } from './template-names.js'
import type { Variables } from './variables.js'
import { markUnprinted } from './white-space.js'

/** What the translation of one page knows of the whole application. */
export interface Translation {
  readonly pages: Pages
  readonly names: TemplateNames
  readonly variables: Variables
  readonly report: Report
  /** Every code of the message bundles, and whether one of its texts holds markup. */
  readonly messages: ReadonlyMap<string, boolean>
  /** The names that the Java sources give to a `double` or a `float`. */
  readonly floatingNames: ReadonlySet<string>
  /** The context parameter `defaultHtmlEscape`. */
  readonly escapesMessages: boolean
  /** Whether the bundle of the default theme was found. */
  readonly hasTheme: boolean
  /** Translates a tag, with its body. */
  translate(tag: Tag, writer: PageWriter): string
}

/** A path of a command that a page shows. `isControl` says that the page also lets a person set it. */
export interface ShownPath {
  /** With `[*]` for a computed index. Unless it `isWhole`, it continues the nested path of the including page. */
  readonly path: string
  readonly isWhole: boolean
  readonly isControl: boolean
  /** The end of `path` that `spring:bind` spells. It is the whole path if it repeats the rest. */
  readonly bound?: string | undefined
  /** The line of the tag that names the field. A path that a tag file is given has none. */
  readonly line?: number | undefined
  /** Whether the tag's helper fails unless the field is declared. */
  readonly isNeeded?: boolean
  /** The page that is included or called under this path, in place of a field. */
  readonly page?: Page
}

/** What the tags around a node mean for it. */
export interface EnclosingTags {
  /** The path of `form:form` and `spring:nestedPath`, with a dot at its end. It is unknown if it is computed. */
  readonly nested?: { readonly path: string | undefined; readonly isWhole: boolean; readonly hasForm: boolean }
  /** The variable that holds the status of `form:select`. */
  readonly select?: string
  /** The variable that collects the parameters of a URL, a message or an include. */
  readonly parameters?: string
  readonly messagePrefix?: Value
  readonly timeZone?: Value
  /** The variables that the tags around it give a value for their bodies. */
  readonly scoped?: readonly string[]
}

const CONTEXT_PATH = /<%=\s*request\s*\.\s*getContextPath\(\)\s*%>/g
const REDIRECT =
  /^<%\s*response\s*\.\s*sendRedirect\(\s*(request\.getContextPath\(\)\s*\+\s*)?"([^"\\]*)"\s*\);\s*(?:return;\s*)?%>$/

/** Writes the template of one page: its text, expressions and variables here, and its tags through the translation. */
export class PageWriter {
  readonly page: Page
  readonly translation: Translation
  readonly shown: ShownPath[] = []
  /** The statements that import the tag files which the page calls. */
  readonly imports: Set<string> = new Set()
  readonly counts = { gaps: 0, tags: 0, untranslatedTags: 0 }
  around: EnclosingTags = {}
  /** The loops and call blocks that are open, each with the variables that it sets for the rest of the page. */
  readonly #blocks: { readonly tag: Tag; readonly leaving: Set<string> }[] = []
  readonly #markup = new Set<string>()
  readonly #locals: ReadonlySet<string>
  #temporaries = 0

  constructor(page: Page, translation: Translation) {
    this.page = page
    this.translation = translation
    this.#locals = translation.variables.localTo(page)
  }

  /** The template for some nodes. */
  write(nodes: readonly JspNode[], around?: EnclosingTags): string {
    const outer = this.around
    this.around = { ...outer, ...around }
    let written = ''
    let text = ''
    try {
      for (const node of nodes) {
        const piece = node.kind === 'text' ? '' : this.#piece(node)
        if (node.kind === 'text') text += this.#text(node)
        // Text on both sides of a directive may join up into nunjucks syntax.
        if (piece !== '') [written, text] = [written + plainText(text) + piece, '']
      }
      return written + plainText(text)
    } finally {
      this.around = outer
    }
  }

  /** Marks something that is not translated, and lists it. */
  gap(line: number, source: string, advice: string): string {
    this.counts.gaps++
    this.translation.report.add('page', { file: this.page.file, line }, `${code(source)} ${advice}`)
    return comment(`MIGRATE: ${source}`)
  }

  /** Lists something that is translated, and may not do what it did. */
  review(line: number, text: string): void {
    this.translation.report.add('review', { file: this.page.file, line }, text)
  }

  /** Prints a value that JSP printed without escaping it. */
  printUnescaped(value: Value, line: number, source: string): string {
    if (value.text !== undefined) return plainText(value.text)
    const mayHoldMarkup = (value.type === 'any' || value.type === 'string') && !this.holdsMarkup(value)
    if (mayHoldMarkup && !value.code.endsWith('.contextPath')) {
      this.translation.report.add('escaped', { file: this.page.file, line }, code(source))
    }
    return this.print(value, line, source)
  }

  /** Prints a value. JavaScript cannot tell a whole `double` from an integer, so one that may be such is listed. */
  print(value: Value, line: number, source: string): string {
    const names = value.type === 'any' || value.type === 'number' ? value.code.match(/\w+\b(?![.(])/g) : []
    if (names?.some((name) => this.translation.floatingNames.has(name.replace(/_$/, '')))) {
      this.review(line, `${code(source)} may be a Java \`double\`, and prints 2 for 2.0. \`el.double(…)\` prints 2.0.`)
    }
    return `{{ ${value.code} }}`
  }

  /** Whether a value is known to be markup, which nunjucks prints as it is. */
  holdsMarkup(value: Value): boolean {
    return value.type === 'markup' || this.#markup.has(value.code)
  }

  /** The value of an attribute. It throws `Untranslatable` for Java code. */
  attribute(written: string, line: number): Value {
    const text = written.replace(CONTEXT_PATH, '${pageContext.request.contextPath}')
    if (/<%=|^%=.*%$/s.test(text))
      throw new Untranslatable('is Java code. Compute it in the controller, and put it in the model.')
    return translateAttribute(text, this.#context(line))
  }

  /** What a body prints, trimmed, as a value. `before` holds the statements that must precede its use. */
  capture(nodes: readonly JspNode[], name?: string): { before: string; value: Value } {
    const parts = nodes.filter((node) => node.kind !== 'comment')
    if (parts.every((node) => node.kind === 'text')) {
      const value = literal(
        parts
          .map((node) => (node as TextNode).text)
          .join('')
          .trim(),
      )
      return { before: '', value: holdsMarkupText(parts) ? filtered(value, 'safe', 'markup') : value }
    }
    const body = this.write(nodes)
    const only = /^[\s\0]*\{\{ ((?:(?!\{[{%#]|\}\}).)*) \}\}[\s\0]*$/.exec(body)?.[1]
    if (only) return { before: '', value: call('jsp.trim', [raw(only)]) }
    const variable = raw(name ?? this.temporary('body'))
    const isMarkup =
      holdsMarkupText(parts) ||
      /\{% (?:include|call)|\b(?:message\.html|jsp\.(?:message|include)|caller|f\.\w+)\(|_\w+\(/.test(body)
    return {
      before: `{% set ${variable.code} %}${body}{% endset %}`,
      value: isMarkup ? filtered(variable, 'trim | safe', 'markup') : call('jsp.text', [variable], 'string'),
    }
  }

  /** Sets a variable in one of JSP's scopes. */
  assign(name: string, value: Value, scope = 'page'): string {
    if (scope.toLowerCase() !== 'page')
      return `{{ ${call('jsp.put', [literal(scope.toLowerCase()), literal(name), value]).code} }}`
    if (!isIdentifier(name)) throw new Untranslatable('sets a variable whose name nunjucks cannot spell. Rename it.')
    const variable = variableName(name)
    if (value.type === 'markup') this.#markup.add(variable)
    else this.#markup.delete(variable)
    const left = this.#blocks.filter(({ tag }) => this.translation.variables.isReadOutside(this.page, name, tag))
    for (const { leaving } of left) leaving.add(variable)
    // nunjucks takes a variable that holds `undefined` for one that is not there.
    const defined = left.length > 0 && value.type === 'any' ? filtered(value, 'default(none)', 'any') : value
    return `{% set ${variable} = ${defined.code} %}`
  }

  /** Writes a loop. A variable that is first set in a loop of nunjucks ends with it, so it is declared before. */
  loop(tag: Tag, write: () => string): string {
    const [written, leaving] = this.#block(tag, write)
    return leaving.map((name) => `{% set ${name} = ${name} | default(none) %}`).join('') + written
  }

  /** Writes a call block. What its body sets ends with it, so those values are handed out through an object. */
  callBlock(tag: Tag, opening: string, write: () => string): string {
    const [body, leaving] = this.#block(tag, write)
    if (leaving.length === 0) return `${opening}${body}{% endcall %}`
    const kept = this.temporary('kept')
    const keep = leaving.map((name) => `{{ jsp.assign(${kept}, '${name}', ${name}) }}`).join('')
    const restore = leaving.map((name) => `{% set ${name} = ${kept}.${name} | default(${name}) %}`).join('')
    return `{% set ${kept} = {} %}${opening}${body}${keep}{% endcall %}${restore}`
  }

  /** Gives a variable a value for a tag's body, and its old value afterwards if anything needs that. */
  scoped(tag: Tag, name: string, value: Value, body: readonly JspNode[], around?: EnclosingTags): string {
    const { scoped = [] } = this.around
    const written = `{% set ${name} = ${value.code} %}${this.write(body, { ...around, scoped: [...scoped, name] })}`
    if (!scoped.includes(name) && !this.#isReadOutsideItsTags(name, tag)) return written
    const outer = this.temporary('outer')
    return `{% set ${outer} = ${name} %}${written}{% set ${name} = ${outer} %}`
  }

  /** A name for a value that only the translation needs. */
  temporary(stem: string): string {
    const name = `${stem}${++this.#temporaries}`
    return this.page.text.includes(name) ? this.temporary(stem) : name
  }

  #isReadOutsideItsTags(name: string, like: Tag): boolean {
    const { page } = this
    const kind = standardName(like, page)
    const setters = page.tags.filter((tag) => standardName(tag, page) === kind)
    const reads = page.text.matchAll(new RegExp(`\\$\\{[^}]*(?<![\\w.])${name}\\b`, 'g'))
    return [...reads].some(({ index }) => !setters.some(({ start, end }) => start < index && index < end))
  }

  #block(tag: Tag, write: () => string): [written: string, leaving: string[]] {
    const leaving = new Set<string>()
    this.#blocks.push({ tag, leaving })
    try {
      return [write(), [...leaving]]
    } finally {
      this.#blocks.pop()
    }
  }

  #text({ text, line }: TextNode): string {
    const stray = /\$\{[^}]*\}|<(?:c|fmt|spring|form):[a-z]\w+/.exec(this.page.settings.has('isELIgnored') ? '' : text)
    if (stray && !this.page.text.includes(`\\${stray[0]}`)) {
      const cause =
        stray[0][0] === '$' ? 'web.xml is older than Servlet 2.4' : 'no taglib directive declares its prefix'
      this.review(
        line + text.slice(0, stray.index).split('\n').length - 1,
        `${code(stray[0])} stays text, as it did, since ${cause}.`,
      )
    }
    return markUnprinted(text, this.page)
  }

  #piece(node: JspNode): string {
    if (node.kind === 'tag') return this.translation.translate(node, this)
    if (node.kind === 'comment') return comment(node.text)
    if (node.kind === 'java') return this.#java(node)
    const source = `\${${node.text}}`
    try {
      const expression = parseEl(node.text)
      const value = translateEl(expression, this.#context(node.line))
      const isOnlyEscaped = expression.kind === 'function' && expression.name === 'escapeXml' && expression.args[0]
      if (!isOnlyEscaped) return this.printUnescaped(value, node.line, source)
      const inner = translateEl(isOnlyEscaped, this.#context(node.line))
      return this.print(this.holdsMarkup(inner) ? value : inner, node.line, source)
    } catch (error) {
      if (error instanceof Untranslatable) return this.gap(node.line, source, error.message)
      throw error
    }
  }

  #java({ text, line }: TextNode): string {
    this.counts.tags++
    if (text.replace(CONTEXT_PATH, '') === '') return '{{ pageContext.request.contextPath }}'
    const [, fromRoot, url] = REDIRECT.exec(text) ?? []
    if (url !== undefined)
      return `{{ jsp.redirect(${fromRoot ? `url.path(${literal(url).code})` : literal(url).code}) }}`
    this.counts.untranslatedTags++
    const opensBlock = text.split('{').length > text.split('}').length
    const warning = opensBlock ? ' Until then, what it encloses is always shown, once.' : ''
    return this.gap(line, text, `is Java code. Move it to the controller, or write it in nunjucks.${warning}`)
  }

  #context(line: number): ElContext {
    const { page, translation } = this
    const pageVariable = (name: string): Value => {
      if (isIdentifier(name)) return raw(variableName(name))
      throw new Untranslatable('reads a variable whose name nunjucks cannot spell. Rename it.')
    }
    return {
      variable: (name) => {
        if (!translation.variables.shared.has(name)) return pageVariable(name)
        return call('jsp.find', [literal(name), this.#locals.has(name) ? pageVariable(name) : undefined])
      },
      pageVariable: (name) => (this.#locals.has(name) || page.isFragment ? pageVariable(name) : raw('none', 'null')),
      libraryOf: (prefix) => page.libraries.get(prefix),
      review: (text) => this.review(line, text),
    }
  }
}

/** Whether the template text among some nodes has a character that escaping would change. */
function holdsMarkupText(nodes: readonly JspNode[]): boolean {
  return nodes.some((node) =>
    node.kind === 'tag' ? holdsMarkupText(node.children) : node.kind === 'text' && /[<>"']|&#?\w+;/.test(node.text),
  )
}
