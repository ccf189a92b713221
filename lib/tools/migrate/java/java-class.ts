import type { CstNode, IToken } from 'java-parser'
import type { Place } from '../report.js'
import { JAVA_TOKEN } from './java-parser.js'

/** The tokens of an expression or a statement. */
export type Tokens = readonly string[]

/** Annotations by their simple names. Each has its elements by name, the only one under `value`. */
export type Annotations = ReadonlyMap<string, ReadonlyMap<string, Tokens>>

/** Any part of a class. */
export interface Member extends Place {
  /** As written, with the comment before it, and without its indentation. */
  readonly source: string
}

/** A method or a constructor. Types are as written, without spaces. */
export interface Method extends Member {
  readonly name: string
  readonly returns: string
  readonly parameters: readonly { readonly type: string; readonly name: string }[]
  readonly modifiers: Tokens
  readonly annotations: Annotations
  readonly statements: readonly Tokens[]
}

/** A field. */
export interface JavaField extends Member {
  readonly name: string
  readonly type: string
  readonly modifiers: Tokens
  readonly initializer: Tokens
}

/** A class, an interface or an enum. */
export interface JavaClass extends Place {
  readonly name: string
  readonly qualifiedName: string
  readonly packageName: string
  readonly imports: readonly string[]
  readonly isAbstract: boolean
  readonly annotations: Annotations
  /** What it extends and implements, as written but without type arguments. */
  readonly parent: string | undefined
  readonly interfaces: readonly string[]
  readonly fields: readonly JavaField[]
  readonly methods: readonly Method[]
  /** With the blocks that initialise an instance or the class. */
  readonly constructors: readonly Method[]
  readonly nested: readonly (JavaClass & Member)[]
  /** An enum's values. */
  readonly constants: readonly string[] | undefined
}

interface Unit {
  readonly file: string
  readonly text: string
  readonly packageName: string
  readonly imports: readonly string[]
}

/** The classes in the syntax tree of a file. The tree is large, so only what the migration needs is kept of it. */
export function classesIn(tree: CstNode, file: string, text: string): JavaClass[] {
  const root = child(tree, 'ordinaryCompilationUnit')
  const nameIn = (node: CstNode | undefined): string =>
    tokensOf(node)
      .join(' ')
      .replace(/^.*\b(?:package|import(?: static)?) |[ ;]/g, '')
  const unit = {
    file,
    text,
    packageName: nameIn(child(root, 'packageDeclaration')),
    imports: children(root, 'importDeclaration').map(nameIn),
  }
  return children(root, 'typeDeclaration').flatMap((node) => classOf(node, unit, unit.packageName) ?? [])
}

function classOf(holder: CstNode, unit: Unit, owner: string): (JavaClass & Member) | undefined {
  const outer = child(holder, 'classDeclaration', 'interfaceDeclaration')
  const node = child(
    outer,
    'normalClassDeclaration',
    'enumDeclaration',
    'normalInterfaceDeclaration',
    'recordDeclaration',
  )
  if (!outer || !node) return undefined
  const name = textOf(child(node, 'typeIdentifier'))
  const qualifiedName = owner ? `${owner}.${name}` : name
  const body = child(node, 'classBody', 'interfaceBody')
  const members = children(body, 'classBodyDeclaration', 'interfaceMemberDeclaration').map(
    (one) => child(one, 'classMemberDeclaration') ?? one,
  )
  const each = (...names: string[]): CstNode[] => members.flatMap((member) => children(member, ...names))
  const plain = (type: CstNode): string => textOf(type).replace(/<.*/, '')
  return {
    ...memberOf(outer, child(node, 'typeIdentifier')!, unit),
    name,
    qualifiedName,
    packageName: unit.packageName,
    imports: unit.imports,
    isAbstract: modifiersOf(outer).includes('abstract'),
    annotations: annotationsOf(outer),
    parent: children(child(node, 'classExtends'), 'classType').map(plain)[0],
    interfaces: children(
      child(child(node, 'classImplements', 'interfaceExtends'), 'interfaceTypeList'),
      'interfaceType',
    ).map(plain),
    fields: each('fieldDeclaration', 'constantDeclaration').flatMap((field) => fieldsOf(field, unit)),
    methods: each('methodDeclaration').map((method) => methodOf(method, unit)),
    constructors: each('constructorDeclaration', 'instanceInitializer', 'staticInitializer').map((method) =>
      methodOf(method, unit),
    ),
    nested: members.flatMap((member) => classOf(member, unit, qualifiedName) ?? []),
    constants:
      node.name === 'enumDeclaration'
        ? children(child(child(node, 'enumBody'), 'enumConstantList'), 'enumConstant').map(identifierOf)
        : undefined,
  }
}

function fieldsOf(node: CstNode, unit: Unit): JavaField[] {
  return children(child(node, 'variableDeclaratorList'), 'variableDeclarator').map((declarator) => {
    const id = child(declarator, 'variableDeclaratorId')!
    return {
      ...memberOf(node, id, unit),
      name: identifierOf(id),
      type: textOf(child(node, 'unannType')) + textOf(child(id, 'dims')),
      modifiers: modifiersOf(node),
      initializer: tokensOf(child(declarator, 'variableInitializer')),
    }
  })
}

function methodOf(node: CstNode, unit: Unit): Method {
  const header = child(node, 'methodHeader')
  const declarator = child(header ?? node, 'methodDeclarator', 'constructorDeclarator')
  const block = child(node, 'constructorBody', 'block') ?? child(child(node, 'methodBody'), 'block')
  const parameters = children(child(declarator, 'formalParameterList'), 'formalParameter').map((parameter) => {
    const one = child(parameter, 'variableParaRegularParameter', 'variableArityParameter')!
    const id = child(one, 'variableDeclaratorId')
    return {
      type: textOf(child(one, 'unannType')) + (id ? textOf(child(id, 'dims')) : '[]'),
      name: identifierOf(id ?? one),
    }
  })
  return {
    ...memberOf(node, declarator ?? node, unit),
    name: declarator ? identifierOf(declarator) : '',
    returns: textOf(child(header, 'result')),
    parameters,
    modifiers: modifiersOf(node),
    annotations: annotationsOf(node),
    statements: block ? statementsOf(unit.text.slice(block.location.startOffset + 1, block.location.endOffset)) : [],
  }
}

/** A body's tokens, divided at each semicolon that stands in no brackets. */
function statementsOf(body: string): Tokens[] {
  const statements: string[][] = [[]]
  let depth = 0
  for (const token of body.match(JAVA_TOKEN) ?? []) {
    if (token.startsWith('//') || token.startsWith('/*')) continue
    statements.at(-1)!.push(token)
    if (token === '{' || token === '(') depth++
    else if (token === '}' || token === ')') depth--
    else if (token === ';' && depth === 0) statements.push([])
  }
  return statements.filter((tokens) => tokens.length > 0)
}

function memberOf(node: CstNode, named: CstNode, { file, text }: Unit): Member {
  const { startOffset, endOffset } = node.location
  const gap = /\*\/\s*$/.exec(text.slice(Math.max(0, startOffset - 40), startOffset))
  const start = gap ? text.lastIndexOf('/*', startOffset - gap[0].length - 1) : startOffset
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', start) + 1, start))![0]
  const lines = text.slice(start, endOffset + 1).split('\n')
  const source = lines.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line).trimEnd()).join('\n')
  return { file, line: named.location.startLine, source }
}

function modifierNodes(node: CstNode): CstNode[] {
  return children(node, ...Object.keys(node.children).filter((name) => name.endsWith('Modifier')))
}

function modifiersOf(node: CstNode): string[] {
  return modifierNodes(node).flatMap((modifier) => (child(modifier, 'annotation') ? [] : tokensOf(modifier)))
}

function annotationsOf(node: CstNode): Annotations {
  const annotations = modifierNodes(node).flatMap((modifier) => children(modifier, 'annotation'))
  return new Map(
    annotations.map((annotation) => {
      const pairs = children(child(annotation, 'elementValuePairList'), 'elementValuePair')
      const elements = new Map(pairs.map((pair) => [identifierOf(pair), tokensOf(child(pair, 'elementValue'))]))
      if (child(annotation, 'elementValue')) elements.set('value', tokensOf(child(annotation, 'elementValue')))
      return [tokensOf(child(annotation, 'typeName')).at(-1)!, elements]
    }),
  )
}

function children(node: CstNode | undefined, ...names: string[]): CstNode[] {
  return names.flatMap((name) => (node?.children[name] ?? []) as CstNode[])
}

function child(node: CstNode | undefined, ...names: string[]): CstNode | undefined {
  return children(node, ...names)[0]
}

function identifierOf(node: CstNode): string {
  return (node.children['Identifier']?.[0] as IToken | undefined)?.image ?? ''
}

function textOf(node: CstNode | undefined): string {
  return tokensOf(node).join('')
}

function tokensOf(node: CstNode | undefined): string[] {
  const tokens: IToken[] = []
  const pending: (CstNode | IToken)[] = node ? [node] : []
  for (let next = pending.pop(); next; next = pending.pop()) {
    if ('image' in next) tokens.push(next)
    else for (const group of Object.values(next.children)) for (const part of group ?? []) pending.push(part)
  }
  return tokens.sort((a, b) => a.startOffset - b.startOffset).map(({ image }) => image)
}
