import { posix } from 'node:path'
import { canonicalLocale } from '../../../text/locale.js'
import { compileMessage } from '../../../text/message-format/message-format.js'
import { readProperties } from '../../../text/properties/properties.js'
import { standardName, type Pages } from '../jsp/pages.js'
import type { Project } from '../project/project.js'
import { code, reasonOf, type Place } from '../report.js'
import { nearestFirst } from '../source/source-folder.js'
import type { Bean, BeanContext } from './bean-context.js'

/** The message bundles of the new project. */
export interface Bundles {
  /** Such as `config/messages`. The first that has a code wins. */
  readonly basenames: string[]
  readonly locales: Set<string>
  /** Every code, and whether one of its texts holds markup. */
  readonly codes: Map<string, boolean>
}

/** The files of a bundle by their locales, with `''` for the base file. `basename` is a class path name or a location. */
export function bundleFamily(basename: string, { app, report }: Project): Map<string, string> {
  const written = basename.replace(/^(?:classpath\*?|file):/, '').replace(/\.properties$/, '')
  const within = written.replace(/^\/?(?:WEB-INF\/classes\/)?/, '')
  const isBundle = (file: string): boolean | undefined =>
    file.endsWith('.properties') || report.attempt(file, () => app.folder.text(file).includes('<properties'))
  for (const path of new Set([within, within.replaceAll('.', '/'), within.replace(/^WEB-INF\//, '')])) {
    const ending = new RegExp(`(?:^|/)${path.replace(/[^\w/-]/g, '\\$&')}(?:_([\\w-]+))?\\.(?:properties|xml)$`)
    const files = nearestFirst(
      app.folder.files.filter((file) => ending.test(file) && isBundle(file)),
      app.root,
    )
    const family = files.flatMap((file) => {
      const suffix = ending.exec(file)![1]
      const locale = suffix === undefined ? '' : canonicalLocale(suffix)
      return locale !== undefined && posix.dirname(file) === posix.dirname(files[0]!) ? [[locale, file] as const] : []
    })
    if (family.length > 0) return new Map(family)
  }
  return new Map()
}

/** Copies the bundles that the message sources, web.xml and the pages name. */
export function copyBundles(contexts: readonly BeanContext[], pages: Pages, project: Project): Bundles {
  const bundles: Bundles = { basenames: [], locales: new Set(), codes: new Map() }
  const seen = new Set<string>()
  const add = (basename: string, place: Place, encoding?: string): void => {
    const family = bundleFamily(basename, project)
    const id = [...family.values()].join() || basename
    if (seen.has(id)) return
    seen.add(id)
    if (family.size === 0)
      project.gap(
        'wiring',
        place,
        `The bundle ${code(basename)} is not in the folder. Put it into \`config\`, and add it to \`messages\`.`,
      )
    const copied = copyFamily(family, project, encoding, bundles)
    if (copied) bundles.basenames.push(copied)
  }
  const sources = new Set(contexts.flatMap((context) => context.named('messageSource') ?? []))
  for (const source of sources) {
    for (const parent of source.beans('parentMessageSource')) sources.add(parent)
    if (!source.kind.endsWith('ResourceBundleMessageSource')) continue
    const encoding = source.text('defaultEncoding')
    for (const basename of [...source.texts('basename'), ...source.texts('basenames')]) add(basename, source, encoding)
    source.finish('cacheSeconds', 'useCodeAsDefaultMessage', 'fallbackToSystemLocale')
  }
  const [, ofJstl] = [...project.app.parameters()].find(([name]) => name.endsWith('.fmt.localizationContext')) ?? []
  if (ofJstl) add(ofJstl, project.app.descriptor!)
  for (const page of pages.all) {
    for (const tag of page.tags.filter((one) => /^fmt:(?:bundle|setBundle)$/.test(standardName(one, page)))) {
      const [basename = '${', place] = [tag.attributes.get('basename'), { file: page.file, line: tag.line }]
      if (/\$\{|<%/.test(basename)) continue
      add(basename, place)
      if (bundles.basenames.length > 1)
        project.report.add(
          'review',
          place,
          `${code(basename)} is joined with the other bundles. Where two have the same code, the first in \`messages\` wins.`,
        )
    }
  }
  return bundles
}

/** Copies the default theme, and gives its base name. */
export function copyTheme(contexts: readonly BeanContext[], project: Project): string | undefined {
  const named = (name: string): Bean | undefined => contexts.map((context) => context.named(name)).find(Boolean)
  const [resolver, source] = [named('themeResolver'), named('themeSource')]
  const familyOf = (name: string): Map<string, string> =>
    bundleFamily((source?.text('basenamePrefix') ?? '') + name, project)
  const given = resolver?.text('defaultThemeName')
  let family = familyOf(given ?? 'theme')
  // A resolver of the application's own names its default in Java.
  if (family.size === 0 && resolver && given === undefined) {
    family = familyOf('default')
    const text = `${resolver.label} names no default theme, so the pages read the theme \`default\`. Check that it is the right one.`
    if (family.size > 0) project.report.add('review', resolver, text)
  }
  source?.finish()
  if (resolver?.kind === 'FixedThemeResolver') resolver.finish()
  return copyFamily(family, project)
}

/** Writes the files in UTF-8, with their comments. A message that could never be shown becomes a comment too. */
function copyFamily(
  family: ReadonlyMap<string, string>,
  project: Project,
  encoding?: string,
  bundles?: Bundles,
): string | undefined {
  const [first] = family.values()
  if (first === undefined) return undefined
  const name = posix.basename(family.get('') ?? first).replace(/\.\w+$/, '')
  const stem = family.has('') ? name : name.replace(/_[a-z]{2,3}(?:[_-]\w+)*$/, '')
  const isTaken = (folder: string): boolean =>
    [...project.files.keys()].some((path) => path.startsWith(`${folder}/${stem}`))
  let folder = 'config'
  for (let count = 2; isTaken(folder); count++) folder = `config/${count}`
  const copied = [...family].filter(([locale, file]) =>
    project.report.attempt(file, () => {
      project.taken.add(file)
      let text = project.app.folder.text(file, [encoding, ...(CHARSETS[locale.split('-')[0]!] ?? [])])
      for (const { key, value, line, raw } of readProperties(text, { source: posix.basename(file) })) {
        const fault = formatFault(value)
        if (!fault) bundles?.codes.set(key, /[<>&"'\\]/.test(value) || (bundles.codes.get(key) ?? false))
        else {
          project.report.add('file', { file, line }, `The message ${code(key)} is commented out. ${fault}`)
          text = text.replace(raw, () =>
            file.endsWith('.xml')
              ? `<!-- MIGRATE: ${raw.replaceAll('--', '- -')} -->`
              : raw.replace(/^/gm, '# MIGRATE: '),
          )
        }
      }
      project.files.set(
        `${folder}/${posix.basename(file)}`,
        text.replace(/^(\s*<\?xml[^>]*encoding=["'])[^"']*/, '$1UTF-8'),
      )
      if (locale) bundles?.locales.add(locale)
      return true
    }),
  )
  return copied.length > 0 ? `${folder}/${stem}` : undefined
}

/** What a bundle of each language is likely to be in, if it is not in UTF-8 and does not say. */
const CHARSETS: Readonly<Record<string, readonly string[]>> = {
  zh: ['gbk'],
  ja: ['euc-jp', 'shift_jis'],
  ko: ['euc-kr'],
  ru: ['windows-1251'],
}

function formatFault(message: string): string | undefined {
  try {
    if (/\{\s*-?\d/.test(message)) compileMessage(message)
    return undefined
  } catch (error) {
    return reasonOf(error)
  }
}
