import { object, string } from '../project/typescript-file.js'
import { code } from '../report.js'
import type { Mapping, Route } from './handler-mappings.js'
import type { Views } from './view-resolvers.js'

type Options = readonly (readonly [name: string, value: string | undefined])[]

/**
 * The mappings of a UrlFilenameViewController. Spring takes the view from the path below the servlet's mapping, and may
 * know it by a logical name. Ours does neither, so such a URL gets a controller with that one view.
 */
export function filenameMappings({ bean, patterns }: Route, options: Options, views: Views): Mapping[] {
  const { dispatcher, report } = bean.context.project
  const made = (type: string, given: Options): string => `new ${dispatcher.use(type)}(${object(given, 60)})`
  const [prefix = '', suffix = ''] = [bean.text('prefix'), bean.text('suffix')]
  const common = options.filter(([option]) => option !== 'prefix' && option !== 'suffix')
  const wildcards = [...patterns.keys()].filter((pattern) => /[*?{]/.test(pattern))
  const fixed = [...patterns].flatMap(([pattern, own]): Mapping[] => {
    if (wildcards.includes(pattern)) return []
    const view = prefix + own.replace(/^\/|\.[^./]*$/g, '') + suffix
    const viewName = views.require(view, bean, bean.context)
    if (pattern === own && viewName === view && !views.isNamed(view)) return []
    return [[[pattern], made('ParameterizableViewController', [['viewName', string(viewName)], ...common])]]
  })
  if (wildcards.length > 0 && prefix === '') {
    const text = `${code(wildcards.join(' '))} shows any template in \`views\`, also one that lay outside ${code(views.names.base)}. Give it a prefix if some are private.`
    report.add('review', bean, text)
  }
  bean.finish()
  const rest = [...patterns.keys()].filter((pattern) => !fixed.some(([[one]]) => one === pattern))
  return rest.length > 0 ? [[rest, made('UrlFilenameViewController', options)], ...fixed] : fixed
}
