import { declaredActions } from '../../actions/action.js'
import { nameOf } from '../../actions/declarations.js'
import { SPRING_CLASS } from '../../actions/definition.js'
import type { ErrorHandlerTable } from '../../actions/error-handlers.js'
import { uncalledHooks } from './spring-members.js'

/** A warning for each method that Spring would call by its name and that is never called here. `owner` has the actions. */
export function unusedHookWarnings(controller: object, owner: object, handlers: ErrorHandlerTable): string[] {
  let base = controller.constructor
  while (!Object.hasOwn(base, SPRING_CLASS)) base = Object.getPrototypeOf(base)
  const springClass = Reflect.get(base, SPRING_CLASS) as string
  const actions = springClass === 'MultiActionController' ? declaredActions(owner, []) : []
  const declared = new Set([
    ...handlers.methodNames,
    ...actions.flatMap(({ key, value }) => [key, value.lastModified, value.load, value.referenceData]),
  ])
  const defines = (object: object, name: string): boolean =>
    !declared.has(name) && ![undefined, methodOf(base.prototype, name)].includes(methodOf(object, name))

  const hooks = [...uncalledHooks(springClass)]
    .filter(([name]) => defines(controller, name))
    .map(([name, { advice }]) => warning(controller, name, advice))
  const lastModified = actions
    .filter(({ key, value }) => value.lastModified === undefined && defines(owner, `${key}LastModified`))
    .map(({ key }) => {
      const advice = `Give the action \`${key}\` the option \`lastModified: '${key}LastModified'\`, and return a \`Date\`.`
      return warning(owner, `${key}LastModified`, advice)
    })
  return [...new Set([...hooks, ...lastModified])]
}

function warning(owner: object, name: string, advice: string): string {
  return `${nameOf(owner)}.${name} has the name of a Spring hook, but koa-multiaction never calls it. ${advice}`
}

/** A method, own or inherited. A getter of that name is not run. */
function methodOf(object: object | null, name: string): unknown {
  if (object === null) return undefined
  const descriptor = Object.getOwnPropertyDescriptor(object, name)
  if (!descriptor) return methodOf(Object.getPrototypeOf(object) as object | null, name)
  return typeof descriptor.value === 'function' ? descriptor.value : undefined
}
