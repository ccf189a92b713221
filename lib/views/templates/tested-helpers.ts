// `{% if message %}` asks whether the model has that key. Where it has not, nunjucks finds the helper, which is true.
import type nunjucks from 'nunjucks'
import { nodesOfSource, type Node } from './template-tree.js'

/** The filter that turns a helper into a missing value. */
export const UNLESS_HELPER = '_unlessHelper'

const NAMES = new Set<unknown>(['form', 'message', 'url'])
const MEMBERS = new Set<unknown>(['html', 'path', 'form', 'button'])

/** A template in which each test of a helper's name passes `UNLESS_HELPER`. A template that calls the helper means it. */
export function withHelpersUntested(source: string, environment: nunjucks.Environment): string {
  let nodes: Node[]
  try {
    nodes = nodesOfSource(source, environment)
  } catch {
    // The compiler reports the same error, with the template's name.
    return source
  }
  const called = new Set(nodes.map(calledBy))
  const tested = [...new Set(nodes.flatMap(testedBy))].filter(({ value }) => NAMES.has(value) && !called.has(value))
  const lines = source.split('\n')
  for (const { lineno, colno, value } of tested.sort((a, b) => b.colno - a.colno)) {
    const [line, name] = [lines[lineno], value as string]
    if (line?.startsWith(name, colno))
      lines[lineno] = `${line.slice(0, colno)}(${name}|${UNLESS_HELPER})${line.slice(colno + name.length)}`
  }
  return lines.join('\n')
}

function calledBy({ typename, name }: Node): unknown {
  return typename === 'FunCall' && (MEMBERS.has(name!.val?.value) ? name!.target! : name!).value
}

function testedBy(node: Node): Node[] {
  if (node.typename === 'Not') return operandsOf(node.target)
  return operandsOf(['And', 'Or', 'Is'].includes(node.typename) ? node.left : node.cond)
}

function operandsOf(node: Node | undefined): Node[] {
  if (node?.typename === 'Group') return node.children!.flatMap(operandsOf)
  if (node?.typename === 'And' || node?.typename === 'Or') return [node.left, node.right].flatMap(operandsOf)
  return node?.typename === 'Symbol' ? [node] : []
}
