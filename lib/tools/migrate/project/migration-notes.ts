import { placeText, type Report, type Topic } from '../report.js'

/** How much was migrated. */
export interface Summary {
  /** The folder of the web application, within the folder that was given. */
  readonly webApplication: string
  /** The URL patterns that the dispatcher maps. */
  readonly mappings: number
  readonly controllers: number
  readonly commands: number
  readonly staticFiles: number
  /** JSPs and tag files. */
  readonly pages: { readonly total: number; readonly withoutGap: number }
  /** Tags and scriptlets. Directives are not counted. */
  readonly tags: { readonly total: number; readonly translated: number }
  readonly beans: { readonly total: number; readonly translated: number }
  /** The lines of MIGRATION.md that ask for work, and those that ask only for a look. */
  readonly gaps: number
  readonly notes: number
}

const SECTIONS: Readonly<Record<Topic, readonly [title: string, introduction: string]>> = {
  security: ['Guards that no longer run', 'Port these before anyone else can reach the server.'],
  file: ['Files that were left out', 'These could not be read, or not in full.'],
  wiring: ['Wiring', 'Most of these are also marked at the end of `dispatcher.ts`.'],
  bean: ['Beans', 'These are services, data access and other beans with no counterpart in the web layer.'],
  method: [
    'Java to port',
    'Each method holds its Java as a comment, and responds with 501 until you replace the `throw`.',
  ],
  page: ['Gaps in pages', 'Each is a `{# MIGRATE: … #}` comment in the template, and prints nothing.'],
  unbound: [
    'Properties that are not bindable',
    'No form shows these, so no request can set them. To bind one, move it into `Command({ … })`.',
  ],
  escaped: [
    'Output that is now escaped',
    'JSP printed these without escaping them. If one holds markup that you trust, add `| safe` in its template.',
  ],
  review: ['To look at', 'These were translated or passed over, and may not behave as they did.'],
}

/** The topics that ask only for a look. */
export const NOTE_TOPICS: readonly Topic[] = ['unbound', 'escaped', 'review']

/** The topics that ask for work. */
export const GAP_TOPICS: readonly Topic[] = (Object.keys(SECTIONS) as Topic[]).filter(
  (topic) => !NOTE_TOPICS.includes(topic),
)

/** The totals, one to a line. */
export function totalsOf({
  mappings,
  controllers,
  commands,
  staticFiles,
  pages,
  tags,
  beans,
  gaps,
  notes,
}: Summary): string[] {
  const share = (part: number, total: number): string =>
    `${part} of ${total}${total > 0 ? ` (${Math.floor((100 * part) / total)}%)` : ''}`
  return [
    `URL mappings: ${mappings}`,
    `Controller classes: ${controllers}`,
    `Commands: ${commands}`,
    `Static files: ${staticFiles}`,
    `Pages without a gap: ${share(pages.withoutGap, pages.total)}`,
    `Tags translated: ${share(tags.translated, tags.total)}`,
    `Beans translated: ${share(beans.translated, beans.total)}`,
    `Gaps to fill: ${gaps}`,
    `Notes to read: ${notes}`,
  ]
}

/** The text of MIGRATION.md. `base` is the folder of JSPs that became `views`. */
export function migrationNotes(summary: Summary, report: Report, base: string): string {
  const sections = Object.entries(SECTIONS).flatMap(([topic, [title, introduction]]) => {
    const lines = report.of(topic as Topic).map((finding) => `- \`${placeText(finding)}\`: ${finding.text}`)
    return lines.length > 0 ? [`## ${title}`, introduction, lines.join('\n')] : []
  })
  const blocks = [
    '# What is left to migrate',
    'Run `npm install` and then `npm start`. After each change, `npm run typecheck` and `npm run check` show what no longer fits.',
    `Each line below names a file and a line of the old application. In this project, search for \`MIGRATE:\`. The pages of \`${base}\` are now in \`views\`, with the ending \`.njk\`.`,
    totalsOf(summary)
      .map((line) => `- ${line}`)
      .join('\n'),
    ...sections,
  ]
  return `${blocks.join('\n\n')}\n`
}
