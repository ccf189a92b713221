import type { JavaClass } from '../java/java-class.js'
import type { Project } from '../project/project.js'
import { TypeScriptFile, type Export } from '../project/typescript-file.js'

/** Spring's exceptions that have a counterpart among ours. */
const OURS = new Map([
  ['ServletRequestBindingException', 'BindingError'],
  ['BindException', 'BindingError'],
  ['HttpSessionRequiredException', 'SessionRequiredError'],
  ['SessionRequiredException', 'SessionRequiredError'],
  ['NoSuchRequestHandlingMethodException', 'NoSuchActionError'],
])

/** The classes in errors.ts, one for each exception that a handler or a mapping names. */
export class ErrorClasses {
  readonly #project: Project
  readonly #classes = new Map<string, Export>()
  readonly #file = new TypeScriptFile('errors.ts')
  readonly #blocks: string[] = []

  constructor(project: Project) {
    this.#project = project
  }

  /** The name under which a file has the class for an exception. Every error is one of Java's most general ones. */
  use(exception: string, file: TypeScriptFile): string {
    const name = exception.split(/[.$]/).at(-1)!
    if (/^(?:Throwable|Exception|RuntimeException|Error)$/.test(name)) return 'Error'
    return file.use(OURS.get(name) ?? this.#classes.get(name) ?? this.#declare(name, exception))
  }

  /** Whether a type within a class is an exception. */
  isException(written: string, within: JavaClass): boolean {
    const { java } = this.#project
    return [written, java.libraryBase(java.qualify(written, within)) ?? ''].some((name) =>
      /(?:Exception|Throwable|Error)$/.test(name),
    )
  }

  #declare(name: string, exception: string): Export {
    const { java, app, exports, files } = this.#project
    const made = exports.claim(name, this.#file.path)
    this.#classes.set(name, made)
    // A mapping may name an exception without its package.
    const [file] = app.folder.named(`${name}.java`)
    const guesses = (file?.slice(0, -5).split('/') ?? []).map((_, index, steps) => steps.slice(index).join('.'))
    const type = [exception, ...(exception === name ? guesses : [])].map((one) => java.find(one)).find(Boolean)
    const isCircular = type && java.lineage(type).at(-1)!.parent?.endsWith(name)
    const parent =
      type?.parent && !isCircular && !OURS.has(type.parent)
        ? this.use(java.qualify(type.parent, type), this.#file)
        : 'Error'
    this.#blocks.push(
      `/** Stands for ${exception.replace(/[^\w.$]/g, '')}. */\nexport class ${made.name} extends ${parent} {}`,
    )
    files.set(this.#file.path, this.#file.text(this.#blocks))
    return made
  }
}
