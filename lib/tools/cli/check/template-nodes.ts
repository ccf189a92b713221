import nunjucks from 'nunjucks'
import type { NunjucksViewResolver } from '../../../views/templates/nunjucks-views.js'

/** A node of a parsed template, which the types of nunjucks leave out. */
export interface Node {
  readonly typename: string
  readonly lineno: number
  readonly value?: unknown
  readonly name?: Node
  readonly template?: Node
  readonly args?: Node
  readonly children?: readonly Node[]
  readonly targets?: readonly Node[]
  readonly target?: Node
  readonly val?: Node
  readonly key?: Node
  readonly ignoreMissing?: boolean
}

type Parse = (source: string, extensions: unknown, options: unknown) => Node

/** Every node of a template that compiles, in the order of the text. */
export function nodesOf({ folder, engine }: NunjucksViewResolver, file: string): Node[] {
  const { parse } = (nunjucks as unknown as { parser: { parse: Parse } }).parser
  const { extensionsList, opts } = engine as unknown as { extensionsList: unknown; opts: unknown }
  return nodesIn(parse(folder.getSource(file).src, extensionsList, opts))
}

/** A node and all below it. nunjucks' own `findAll` does not look into the body of a `set` block. */
export function nodesIn(value: unknown): Node[] {
  if (typeof value !== 'object' || value === null) return []
  const below = Object.values(value).flatMap(nodesIn)
  return 'typename' in value ? [value as Node, ...below] : below
}

/** The text of a node that is a string in quotes. */
export function textOf(node: Node | undefined): string | undefined {
  return node?.typename === 'Literal' && typeof node.value === 'string' ? node.value : undefined
}
