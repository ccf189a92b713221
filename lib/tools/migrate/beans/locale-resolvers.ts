import { canonicalLocale } from '../../../text/locale.js'
import type { Project } from '../project/project.js'
import { object, string } from '../project/typescript-file.js'
import type { Bean, BeanContext } from './bean-context.js'

/** What the bean `localeResolver` says. */
export interface LocaleSettings {
  /** The dispatcher's `locales`, the default first. */
  readonly locales: readonly string[]
  readonly keep: 'cookie' | 'session' | undefined
}

/** Offers the locales that have bundles. */
export function readLocales(
  contexts: readonly BeanContext[],
  ofBundles: ReadonlySet<string>,
  project: Project,
): LocaleSettings {
  const found = contexts.map((context) => context.named('localeResolver')).find(Boolean)
  const resolver = found && /^(?:AcceptHeader|Cookie|Session|Fixed)LocaleResolver$/.test(found.kind) ? found : undefined
  const [, ofJstl] = [...project.app.parameters()].find(([name]) => /\.fmt\.(?:fallbackL|l)ocale$/.test(name)) ?? []
  const given = canonicalLocale(resolver?.text('defaultLocale') ?? resolver?.text('constructor-arg 0') ?? ofJstl ?? '')
  resolver?.finish('cookieName', 'cookieMaxAge', 'cookiePath')
  const english = [...ofBundles].find((locale) => locale.startsWith('en')) ?? 'en'
  const first = given ?? english
  return {
    locales: resolver?.kind === 'FixedLocaleResolver' ? [first] : [...new Set([first, ...[...ofBundles].sort()])],
    keep:
      resolver?.kind === 'SessionLocaleResolver'
        ? 'session'
        : resolver?.kind === 'CookieLocaleResolver'
          ? 'cookie'
          : undefined,
  }
}

/** The interceptor for a LocaleChangeInterceptor. */
export function localeChangeOf(bean: Bean, { keep }: LocaleSettings): string {
  const paramName = bean.text('paramName')
  bean.finish()
  const options = object([
    ['paramName', paramName ? string(paramName) : undefined],
    ['keep', keep === 'session' ? string(keep) : undefined],
  ])
  return `${bean.context.project.dispatcher.use('localeChange')}(${options === '{}' ? '' : options})`
}
