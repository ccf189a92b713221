import nunjucks from 'nunjucks'

/** A node of a parsed template, which the types of nunjucks leave out. */
export interface Node {
  readonly typename: string
  readonly lineno: number
  readonly colno: number
  readonly value?: unknown
  readonly name?: Node
  readonly template?: Node
  readonly args?: Node
  readonly children?: readonly Node[]
  readonly targets?: readonly Node[]
  readonly target?: Node
  readonly val?: Node
  readonly key?: Node
  readonly cond?: Node
  readonly left?: Node
  readonly right?: Node
  readonly ignoreMissing?: boolean
}

type Parse = (source: string, extensions: unknown, options: unknown) => Node

/** Every node of a template, in the order of the text. It throws if the template does not compile. */
export function nodesOfSource(source: string, environment: nunjucks.Environment): Node[] {
  const { parse } = (nunjucks as unknown as { parser: { parse: Parse } }).parser
  const { extensionsList, opts } = environment as unknown as { extensionsList: unknown; opts: unknown }
  return nodesIn(parse(source, extensionsList, opts))
}

/** A node and all below it. nunjucks' own `findAll` does not look into the body of a `set` block. */
export function nodesIn(value: unknown): Node[] {
  if (typeof value !== 'object' || value === null) return []
  const below = Object.values(value).flatMap(nodesIn)
  return 'typename' in value ? [value as Node, ...below] : below
}
