import type { NunjucksViewResolver } from '../../../views/templates/nunjucks-views.js'
import { nodesOfSource, type Node } from '../../../views/templates/template-tree.js'

export { nodesIn, type Node } from '../../../views/templates/template-tree.js'

/** Every node of a template that compiles, in the order of the text. */
export function nodesOf({ folder, engine }: NunjucksViewResolver, file: string): Node[] {
  return nodesOfSource(folder.getSource(file).src, engine)
}

/** The text of a node that is a string in quotes. */
export function textOf(node: Node | undefined): string | undefined {
  return node?.typename === 'Literal' && typeof node.value === 'string' ? node.value : undefined
}
