import { fromTemplate } from '../../scaffold/template.js'
import { patternFlaw } from '../../../text/ant/ant-syntax.js'
import type { Collaborators } from '../classes/collaborators.js'
import { array, string } from '../project/typescript-file.js'
import { childrenOf } from '../source/xml-file.js'
import type { Bean } from './bean-context.js'
import { valueOf } from './bean-files.js'
import { localeChangeOf, type LocaleSettings } from './locale-resolvers.js'
import { servedPatterns, type Servlet } from './servlets.js'

/** Spring's own interceptors that guard nothing, so that a request may go on without them. */
const GUARDS_NOTHING =
  /^(?:ThemeChange|WebContent|Open\w+InView|ConversionServiceExposing|ResourceUrlProviderExposing)Interceptor$/

/** The interceptors of the new project. One that is not translated responds with 501, since it may be a guard. */
export class Interceptors {
  /** The dispatcher's own. */
  readonly shared: Set<string> = new Set()
  readonly #collaborators: Collaborators
  readonly #locales: LocaleSettings

  constructor(collaborators: Collaborators, locales: LocaleSettings) {
    this.#collaborators = collaborators
    this.#locales = locales
  }

  /** The expressions for some beans. A visitor's locale holds on every page, so that interceptor is the dispatcher's. */
  of(beans: readonly Bean[]): string[] {
    return beans.flatMap((bean) => {
      if (GUARDS_NOTHING.test(bean.simpleName)) return []
      if (bean.simpleName !== 'LocaleChangeInterceptor') return this.#collaborators.use('interceptor', bean)
      this.shared.add(localeChangeOf(bean, this.#locales))
      return []
    })
  }

  /** Reads `mvc:interceptors`. Those of a servlet that is not the only one keep to its URLs. */
  readShared(servlet: Servlet, isOnlyServlet: boolean): void {
    const { context } = servlet
    const { dispatcher, files } = context.project
    for (const element of context
      .take('mvc:interceptors', 'interceptor', 'bean', 'ref')
      .flatMap(({ children }) => children)) {
      const pathsOf = (name: string): string[] =>
        childrenOf(element, name).map(({ attributes }) => attributes['path'] ?? '')
      const served = (paths: string[]): string[] =>
        paths.flatMap((path) => servedPatterns(servlet, path)).filter((one) => !patternFlaw(one))
      const [included, excluded] = [pathsOf('mapping'), pathsOf('exclude-mapping')]
      const declared =
        element.name === 'interceptor'
          ? element.children.filter(({ name }) => name === 'bean' || name === 'ref')
          : [element]
      for (const interceptor of this.of(declared.map((one) => context.beanOf(valueOf(one))))) {
        if (isOnlyServlet && included.length + excluded.length === 0) {
          this.shared.add(interceptor)
          continue
        }
        const lists = [
          served(included.length > 0 ? included : ['/**']),
          ...(excluded.length > 0 ? [served(excluded)] : []),
        ]
        const forPaths = { name: 'forPaths', module: 'support/for-paths.ts' }
        files.set(forPaths.module, fromTemplate(`migrated/${forPaths.module}`))
        this.shared.add(
          `${dispatcher.use(forPaths)}(${[interceptor, ...lists.map((list) => array(list.map(string)))].join(', ')})`,
        )
      }
    }
  }
}
