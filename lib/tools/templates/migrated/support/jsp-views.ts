// Renders the migrated templates, and gives them what a JSP had.
import { MessageSource, NunjucksViewResolver, type Model, type View } from 'koa-multiaction'
import { el, plain, printable, text } from './el.js'
import { escapeXml, fn } from './functions.js'
import { jspTags } from './jsp-tags.js'
import { Page, type Renderer } from './page.js'
import { springTags } from './spring-tags.js'

type Options = ConstructorParameters<typeof NunjucksViewResolver>[0]
type Environment = Parameters<NonNullable<Options['configure']>>[0]

/** A comment, a raw block, a statement, or what a template prints: its start, its expression and its end. */
const SYNTAX =
  /\{#.*?#\}|\{%-?\s*(raw|verbatim)\b.*?end\1|\{%(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^'"])*?%\}|(\{\{-?)((?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^'"])*?)(-?\}\})/gs

/** Passes all that a template prints through the filter "printable", so that the templates need not say so. */
const PRINT_AS_JAVA = {
  tags: [],
  parse() {},
  preprocess: (template: string) =>
    template.replace(SYNTAX, (whole, _raw, start?: string, expression?: string, end?: string) =>
      start ? start + ' (' + expression + ') | printable ' + end : whole,
    ),
}

export interface JspOptions extends Options {
  /** The folder of the old web application that became the root, such as /WEB-INF/jsp/. */
  base: string
  /** The context parameters of web.xml that pages read. */
  initParam?: Record<string, string>
  /** The base name of the bundle that spring:theme reads. */
  theme?: string
  /** The name under which pages have Spring's RequestContext. */
  requestContextAttribute?: string
}

export class JspViewResolver extends NunjucksViewResolver {
  readonly #options: JspOptions
  readonly #renderer: Renderer

  constructor(options: JspOptions) {
    const { root, prefix, suffix, base, configure } = options
    let nunjucks!: Environment
    super({
      root,
      prefix,
      suffix,
      configure(environment) {
        nunjucks = environment
        // The template of a JSP document keeps its line breaks, which are not printed.
        const safe = environment.getFilter('safe')
        environment.addFilter('compact', (markup: string) => safe(markup.replace(/>[ \t]*\n\s*</g, '><')))
        const formatNumber = environment.getFilter('formatNumber')
        environment.addFilter('formatNumber', (value, ...rest) => formatNumber(plain(value), ...rest))
        environment.addFilter('printable', printable)
        // Text and expressions in one attribute are joined without a separator.
        const join = environment.getFilter('join')
        environment.addFilter('join', (parts, ...rest) => join(rest.length > 0 ? parts : parts.map(text), ...rest))
        environment.addExtension('printAsJava', PRINT_AS_JAVA)
        configure?.(environment)
      },
    })
    const theme = options.theme === undefined ? undefined : new MessageSource({ basename: options.theme })
    this.#options = options
    this.#renderer = {
      render: (view, variables) => nunjucks.render(view + '.njk', variables),
      safe: (markup) => nunjucks.getFilter('safe')(markup),
      viewAt(path) {
        const within = path.startsWith(base) ? path.slice(base.length) : path.replace(/^\/(?:WEB-INF\/)?/, '')
        return within.replace(/\.jsp[fx]?(?=\?|$)/i, '')
      },
      themed(code, locale) {
        const found = theme?.message(code, [], locale)
        return found === code ? undefined : found
      },
    }
  }

  /** A name may also be the path of the old JSP. */
  override resolve(name: string): View | undefined {
    const view = super.resolve(/\.jspx?$/.test(name) ? this.#renderer.viewAt(name) : name)
    if (!view) return undefined
    return {
      contentType: view.contentType,
      render: async (model, request, response) => {
        const page = new Page(model, request, response, await request.session({ create: false }), this.#renderer)
        page.globals = this.#globals(page)
        try {
          await view.render(page.variables(), request, response)
        } catch (error) {
          if (!page.hasEnded) throw error
        }
        await page.finish()
      },
    }
  }

  /** A template with attributes of its own below the model. A locale or a language may have another view. */
  view(name: string, attributes: Model = {}, byLocale: Record<string, View> = {}): View {
    return {
      contentType: 'text/html',
      render: async (model, request, response) => {
        const other = byLocale[request.locale] ?? byLocale[request.locale.split('-')[0]!]
        if (other) return other.render(model, request, response)
        const view = this.resolve(name)
        if (!view) throw new Error('There is no template for the view "' + name + '".')
        await view.render({ ...attributes, ...model }, request, response)
      },
    }
  }

  #globals(page: Page): Model {
    const { initParam = {}, theme, requestContextAttribute } = this.#options
    const { contextPath, locale, helpers } = page
    const requestContext = {
      contextPath,
      locale,
      theme: { name: theme?.split('/').at(-1) },
      getMessage: helpers.message,
    }
    return {
      el,
      fn: { ...fn, escapeXml: (value: unknown) => page.safe(escapeXml(value)) },
      jsp: jspTags(page),
      spring: springTags(page),
      initParam,
      ...(requestContextAttribute && { [requestContextAttribute]: requestContext }),
    }
  }
}
