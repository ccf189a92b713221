import type { BeanValue } from '../beans/bean-files.js'
import type { JavaClass, Method, Tokens } from '../java/java-class.js'
import { split, type JavaSources } from '../java/java-sources.js'
import { decapitalized } from '../project/typescript-file.js'
import type { Base } from './spring-bases.js'

/** The options that a class and its ancestors give themselves, by calls such as `setFormView("edit")` in a constructor. */
export function constructorSettings(type: JavaClass, base: Base, java: JavaSources): Map<string, BeanValue> {
  const settings = java
    .lineage(type)
    .toReversed()
    .flatMap((owner) => {
      const constructors = owner.constructors.filter(
        (one) => owner.constructors.length === 1 || one.parameters.length === 0,
      )
      return constructors.flatMap((one) =>
        one.statements.flatMap((statement) => settingsIn(statement, one, owner, base, java) ?? []),
      )
    })
  return new Map(settings)
}

/** Whether all that a constructor does has become options. */
export function isOnlySettings(
  constructor: Method,
  owner: JavaClass,
  base: Base | undefined,
  java: JavaSources,
): boolean {
  return constructor.statements.every((statement) => base && settingsIn(statement, constructor, owner, base, java))
}

function settingsIn(
  statement: Tokens,
  { file, line }: Method,
  owner: JavaClass,
  base: Base,
  java: JavaSources,
): [string, BeanValue][] | undefined {
  const tokens = statement[1] === '.' && /^(?:this|super)$/.test(statement[0]!) ? statement.slice(2) : statement
  const [callee = '', opening] = tokens
  if (opening !== '(') return undefined
  const names = callee === 'super' ? ['commandClass', 'commandName'] : [decapitalized(callee.replace(/^set/, ''))]
  const valueOf = (argument: Tokens): BeanValue | undefined => {
    const made = /^new ([\w .]+) \( \)$/.exec(argument.join(' '))?.[1]?.replaceAll(' ', '')
    if (made)
      return {
        file,
        line,
        kind: 'bean',
        definition: { file, line, names: [], className: java.qualify(made, owner), properties: new Map() },
      }
    const constant = java.constant(
      argument.map((token) => token.replace(/^METHOD_(\w+)$/, '"$1"')),
      owner,
    )
    if (typeof constant === 'string') return { file, line, kind: 'text', text: constant }
    return constant && { file, line, kind: 'list', items: constant.map((text) => ({ file, line, kind: 'text', text })) }
  }
  const args = split(tokens.slice(2, -2), ',')
  const isForSpring =
    callee !== 'super' || args.length === 0 || (args[0]!.at(-1) === 'class' && java.lineage(owner).length === 1)
  const settings = args.map((argument, index) => [names[index] ?? '', valueOf(argument)] as const)
  const areKnown = settings.every(([name, value]) => value && base.options.has(name))
  return isForSpring && areKnown && (callee === 'super' || args.length === 1)
    ? (settings as [string, BeanValue][])
    : undefined
}
