import type { Bean } from '../beans/bean-context.js'
import type { Project } from '../project/project.js'
import { capitalized, decapitalized, indented, TypeScriptFile, type Export } from '../project/typescript-file.js'
import { code } from '../report.js'
import { isPlainAccessor, origin, withTypes, writeLeftOver, writeStub, type Stub } from './stubs.js'

/** How one kind of class is written: which Java methods do its work, and what surrounds the stub for them. */
interface Kind {
  readonly folder: string
  readonly methods: RegExp
  readonly signature: (name: string, file: TypeScriptFile) => Pick<Stub, 'head' | 'parameters' | 'returns' | 'advice'>
  readonly wrap: (name: string, stub: string, file: TypeScriptFile) => string
}

const KINDS = {
  validator: {
    folder: 'validators',
    methods: /^(?:supports|validate)$/,
    signature: () => ({
      head: 'async validate',
      parameters: ['command: object', 'result: BindingResult'],
      returns: 'Promise<void>',
    }),
    wrap: (name, stub, file) =>
      `export const ${name}: ${file.useType('Validator')} = {\n  supports: () => true,\n\n${indented(stub)},\n}`,
  },
  interceptor: {
    folder: 'interceptors',
    methods: /^(?:preHandle|postHandle|afterCompletion)$/,
    signature: (name, file) => ({
      head: `export async function ${name}`,
      parameters: [
        `ctx: ${file.useType({ name: 'Context', module: 'koa' })}`,
        `next: ${file.useType({ name: 'Next', module: 'koa' })}`,
      ],
      returns: 'Promise<void>',
      advice: '`preHandle` is the code before `await next()`, and `afterCompletion` the code after it.',
    }),
    wrap: (_name, stub) => stub,
  },
  view: {
    folder: 'custom-views',
    methods: /^(?:render|build)/,
    signature: (_name, file) => ({
      head: 'async render',
      parameters: [`model: ${file.useType('Model')}`, 'request: ActionRequest', 'response: ActionResponse'],
      returns: 'Promise<void>',
    }),
    wrap: (name, stub, file) =>
      `export const ${name}: ${file.useType('View')} = {\n  contentType: 'application/octet-stream',\n\n${indented(stub)},\n}`,
  },
} satisfies Record<string, Kind>

/** The validators, interceptors and views that the application wrote in Java. Each responds with 501 until it is ported. */
export class Collaborators {
  readonly #project: Project
  readonly #made = new Map<string, Export>()

  constructor(project: Project) {
    this.#project = project
  }

  /** The name under which dispatcher.ts has the stub for a bean. */
  use(kind: keyof typeof KINDS, bean: Bean): string {
    const id = `${kind} ${bean.className || bean.names[0]}`
    if (!this.#made.has(id)) this.#made.set(id, this.#write(KINDS[kind], bean))
    const made = this.#made.get(id)!
    bean.isTaken = true
    const properties = bean.unread.map(([name]) => code(name))
    if (properties.length > 0)
      this.#project.gap(
        'wiring',
        bean,
        `${bean.label} is given ${properties.join(', ')}. Carry that over to ${code(made.module)}.`,
      )
    return this.#project.dispatcher.use(made)
  }

  #write({ folder, methods, signature, wrap }: Kind, bean: Bean): Export {
    const project = this.#project
    const source = project.java.find(bean.className)
    const title = bean.simpleName || capitalized(bean.names[0] ?? '')
    const wanted = decapitalized(title.replace(/^[A-Z]+(?=[A-Z][a-z])/, (capitals) => capitals.toLowerCase()))
    const made = project.exports.claim(/[A-Z]/.test(wanted) ? wanted : `${wanted}Bean`, folder)
    const file = new TypeScriptFile(made.module)
    const all = (source ? project.java.lineage(source) : []).flatMap((type) => [...type.constructors, ...type.methods])
    const java = all.filter(({ name }) => methods.test(name))
    const stub = {
      ...signature(made.name, file),
      title,
      java,
      place: java.find(({ name }) => name !== 'supports') ?? source ?? bean,
    }
    withTypes(stub.parameters.join(), file)
    const others = all.filter(
      (method) => !java.includes(method) && !isPlainAccessor(method) && method.statements.length > 0,
    )
    const blocks = [
      `${origin(source, bean)}\n${wrap(made.name, writeStub(stub, file, project), file)}`,
      ...others.map((method) => writeLeftOver(method, code(`${title}.${method.name || 'constructor'}`), file, project)),
    ]
    project.files.set(made.module, file.text(blocks))
    return made
  }
}
