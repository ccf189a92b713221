import type { Project } from '../project/project.js'
import { code } from '../report.js'
import { BeanContext, type Bean } from './bean-context.js'
import { readBeanFiles, type BeanValue, type Definition } from './bean-files.js'
import { bundleFamily } from './message-sources.js'

/** Beans that are views, by their names. */
export type ViewBeans = Map<string, Bean>

/** The views that a resolver knows by name, for each locale. `''` serves every locale that has none of its own. */
export function viewBeansOf(resolver: Bean): Map<string, ViewBeans> | undefined {
  const { context } = resolver
  const { project } = context
  switch (resolver.kind) {
    case 'BeanNameViewResolver':
      return new Map([['', byName(context, (bean) => bean.className.endsWith('View'))]])
    case 'XmlViewResolver': {
      const files = readBeanFiles([resolver.text('location') ?? '/WEB-INF/views.xml'], resolver, project)
      return new Map([['', byName(new BeanContext(files, project, context))]])
    }
    case 'ResourceBundleViewResolver':
      return fromBundles(resolver)
    default:
      return undefined
  }
}

function byName(context: BeanContext, isView: (bean: Bean) => boolean = () => true): ViewBeans {
  return new Map(context.beans.filter(isView).flatMap((bean) => context.namesOf(bean).map((name) => [name, bean])))
}

function fromBundles(resolver: Bean): Map<string, ViewBeans> {
  const { project } = resolver.context
  const named = [...resolver.texts('basename'), ...resolver.texts('basenames')]
  const families = (named.length > 0 ? named : ['views']).map((basename) => {
    const family = bundleFamily(basename, project)
    if (family.size === 0)
      project.gap(
        'wiring',
        resolver,
        `The bundle of views ${code(basename)} is not in the folder. Add it, and migrate again.`,
      )
    return family
  })
  const defaultParent = resolver.text('defaultParentView')
  const locales = new Set(['', ...families.flatMap((family) => [...family.keys()])])
  return new Map(
    [...locales].map((locale) => {
      const chain = new Set(['', locale.split('-')[0]!, locale])
      const files = families.toReversed().flatMap((family) => [...chain].flatMap((one) => family.get(one) ?? []))
      const definitions = definitionsIn(files, defaultParent, project)
      return [
        locale,
        byName(new BeanContext({ definitions, aliases: new Map(), elements: [] }, project, resolver.context)),
      ]
    }),
  )
}

/** Reads lines such as `welcome.(class)=…` and `welcome.url=…`. A later file overrides single lines of an earlier one. */
function definitionsIn(files: readonly string[], defaultParent: string | undefined, project: Project): Definition[] {
  const views = new Map<string, Map<string, BeanValue & { kind: 'text' }>>()
  for (const file of files) {
    project.taken.add(file)
    for (const { key, value, line } of project.report.attempt(file, () => project.app.properties(file)) ?? []) {
      const [, name, property] = /^(.*?)\.([^.[]*(?:\[.*\])?)$/.exec(key) ?? []
      if (name === undefined) continue
      const properties = views.get(name) ?? new Map()
      views.set(
        name,
        properties.set(property!.replace(/^\((.*)\)$/, '$1'), { kind: 'text', text: value.trim(), file, line }),
      )
    }
  }
  return [...views].map(([name, properties]) => {
    const { file, line } = [...properties.values()][0]!
    const [className, parent, isAbstract] = ['class', 'parent', 'abstract', 'singleton', 'lazy-init'].map((special) => {
      const text = properties.get(special)?.text
      properties.delete(special)
      return text
    })
    const inherits = className === undefined && name !== defaultParent
    return {
      file,
      line,
      names: [name],
      className,
      parent: parent ?? (inherits ? defaultParent : undefined),
      isAbstract: isAbstract === 'true',
      properties,
    }
  })
}
