import { requireEmpty, skeleton, writeFolder, type Files } from '../scaffold/skeleton.js'
import { fromTemplate, templatesIn } from '../scaffold/template.js'
import type { BeanContext } from './beans/bean-context.js'
import { copyBundles, copyTheme, type Bundles } from './beans/message-sources.js'
import { readServlets } from './beans/servlets.js'
import { Views } from './beans/view-resolvers.js'
import { copyStaticFiles, noteDescriptor, welcomeFiles } from './wiring/web-files.js'
import { noteOtherBeans, wire } from './wiring/wiring.js'
import { loadJavaParser } from './java/java-parser.js'
import { JavaSources } from './java/java-sources.js'
import { RESERVED_NAMES } from './jsp/nunjucks-code.js'
import { Pages, type Page } from './jsp/pages.js'
import { translatePage, withFormState, type Template } from './jsp/templates.js'
import { Variables } from './jsp/variables.js'
import { GAP_TOPICS, migrationNotes, NOTE_TOPICS, totalsOf, type Summary } from './project/migration-notes.js'
import { Project } from './project/project.js'
import { array, object, string } from './project/typescript-file.js'
import { Report } from './report.js'
import { SourceFolder } from './source/source-folder.js'
import { WebApp } from './source/web-app.js'

export type { Summary }

/** What `migrate` is given. */
export interface MigrateOptions {
  /** A folder with the web application and the Java sources somewhere below it. */
  readonly source: string
  /** A new or empty folder. */
  readonly out: string
  /** Where the new project gets koa-multiaction, as npm spells it. */
  readonly package?: string | undefined
  /** Is given the progress, and the totals at the end. */
  readonly log: (line: string) => void
}

/** Writes a Koa project for a Spring MVC application. A mistake in the options is a `ConfigurationError`. */
export async function migrate(options: MigrateOptions): Promise<Summary> {
  const { source, out, log } = options
  requireEmpty(out)
  const report = new Report()
  const app = new WebApp(new SourceFolder(source, report), report)
  const parseJava = await loadJavaParser()

  log(`Reading the web application in ${app.root || './'}`)
  const pages = new Pages(app, report)
  const project = new Project(app, new JavaSources(app, parseJava, report, pages.charsets), report)
  const projectFiles = skeletonOf(options, project)
  const { root, servlets } = readServlets(project)
  const contexts = [...servlets.map(({ context }) => context), root]
  const views = new Views(contexts, pages, project)
  const bundles = copyBundles(contexts, pages, project)

  log(`Translating the pages (${pages.all.length})`)
  const templates = translatePages(pages, views, bundles, contexts, project)

  log('Translating the beans and the Java classes')
  const { blocks, keptForms, counts } = wire({ servlets, contexts, pages, templates, views, bundles }, project)
  const staticFiles = copyStaticFiles(servlets, pages, project)
  const beans = noteOtherBeans(contexts, project)
  noteDescriptor(project)

  const { files } = project
  for (const [page, { text }] of templates)
    files.set(`views/${views.names.of(page.path)}.njk`, keptForms.has(page) ? withFormState(text) : text)
  if (templates.size === 0) files.set('views/.gitkeep', '')
  files.set('dispatcher.ts', project.dispatcher.text([...blocks, [...project.gaps].join('\n')]))
  const summary: Summary = {
    webApplication: app.root || './',
    ...counts,
    staticFiles,
    ...sharesOf([...templates.values()]),
    beans,
    gaps: GAP_TOPICS.flatMap((topic) => report.of(topic)).length,
    notes: NOTE_TOPICS.flatMap((topic) => report.of(topic)).length,
  }
  files.set('MIGRATION.md', migrationNotes(summary, report, views.names.base))

  log(`Writing ${out}`)
  writeFolder(out, new Map([...projectFiles, ...files]))
  for (const line of ['', ...totalsOf(summary), '', 'MIGRATION.md lists what is left to do.']) log(line)
  return summary
}

function skeletonOf({ out, package: spec }: MigrateOptions, project: Project): Files {
  const welcome = welcomeFiles(project).filter((name) => !/\.jspx?$/.test(name))
  const reserved = RESERVED_NAMES.map((name) => `${string(name)},`)
  return skeleton({
    folder: out,
    package: spec,
    excluded: ['public', 'protected'],
    server: {
      imports: ["import { staticFiles } from './support/static-files.js'"],
      'set-up': false,
      middleware: `app.use(staticFiles('public', ${array(welcome.map(string))}))`,
    },
    // for-paths.ts is added with the first interceptor that needs it.
    files: templatesIn('migrated')
      .filter((path) => path !== 'support/for-paths.ts')
      .map((path) => [path, fromTemplate(`migrated/${path}`, { regions: { reserved } })]),
  })
}

function translatePages(
  pages: Pages,
  views: Views,
  bundles: Bundles,
  contexts: readonly BeanContext[],
  project: Project,
): Map<Page, Template> {
  const { app, report } = project
  const parameters = app.parameters()
  // A context parameter may be a password, so only those that a page names are carried over.
  const readers = pages.all.filter(({ text }) => text.includes('initParam'))
  const read = [...parameters].filter(([name]) => readers.some(({ text }) => text.includes(name)))
  if (read.length > 0) views.options.set('initParam', object(read.map(([name, value]) => [name, string(value)])))
  const theme = pages.all.some(({ tags }) => tags.some(({ name }) => name === 'theme'))
    ? copyTheme(contexts, project)
    : undefined
  if (theme) views.options.set('theme', string(theme))
  const escapesMessages = parameters.get('defaultHtmlEscape') === 'true'
  const translation = {
    pages,
    names: views.names,
    variables: new Variables(pages),
    report,
    messages: bundles.codes,
    floatingNames: project.java.floatingNames(),
    escapesMessages,
    hasTheme: theme !== undefined,
  }
  return new Map(pages.all.map((page) => [page, translatePage(page, translation)]))
}

function sharesOf(templates: readonly Template[]): Pick<Summary, 'pages' | 'tags'> {
  const sum = (count: keyof Template['counts']): number =>
    templates.reduce((total, { counts }) => total + counts[count], 0)
  return {
    pages: { total: templates.length, withoutGap: templates.filter(({ counts }) => counts.gaps === 0).length },
    tags: { total: sum('tags'), translated: sum('tags') - sum('untranslatedTags') },
  }
}
