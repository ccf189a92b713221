import { action, BindingError, Command, field, handles, MultiActionController } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Actions, ErrorHandlers } from 'koa-multiaction'

class Note extends Command({ text: field.string() }) {}

type Method = (this: unknown, ...args: unknown[]) => object

/** Another library's decorator, which replaces the method. It works in both modes. */
function wrapped(target: object, _context: unknown, descriptor?: PropertyDescriptor): never {
  const inner = (descriptor?.value ?? target) as Method
  const outer: Method = function (...args) {
    return { ...inner.apply(this, args), wrapped: true }
  }
  return (descriptor ? { ...descriptor, value: outer } : outer) as never
}

export class Base extends MultiActionController {
  readonly #owner = 'base'

  @action() list() {
    return { from: this.#owner }
  }
  @action() replaced() {
    return { from: 'base' }
  }
  @action() narrowed() {
    return { from: 'base' }
  }
  @wrapped @action() logged() {
    return { from: 'base' }
  }
  @action({ name: 'new' }) @action({ name: 'add' }) create() {
    return { from: 'create' }
  }
  @action({ command: Note }) save(_request: ActionRequest, _response: ActionResponse, note: Note) {
    return { from: note.text }
  }
  @handles(BindingError) invalid() {
    return { from: 'base handler' }
  }
  secret() {
    return { from: 'secret' }
  }
}

export class Derived extends Base {
  static actions: Actions = { tabled: {} }
  static errorHandlers: ErrorHandlers = { outOfRange: RangeError }

  override replaced() {
    return { from: 'derived' }
  }
  @action({ methods: ['POST'] }) override narrowed() {
    return { from: 'derived' }
  }
  @wrapped @action({ methods: ['PUT'] }) override logged() {
    return { from: 'derived' }
  }
  @handles(BindingError) refused() {
    return { from: 'derived handler' }
  }
  tabled() {
    throw new RangeError()
  }
  outOfRange() {
    return { from: 'table' }
  }
}

class Service {
  @action() list() {
    return { from: 'delegate' }
  }
}

export const delegating = new MultiActionController({ delegate: new Service() })

type Untyped = (...args: unknown[]) => never
const [bareAction, bareHandles] = [action, handles] as unknown as [Untyped, Untyped]

/** Mistakes that the types catch too, as they would be made without them. */
export const mistakes = {
  'with its parentheses': () => {
    class Wrong {
      @bareAction list() {}
    }
    return Wrong
  },
  'with the classes of the errors': () => {
    class Wrong {
      @bareHandles failed() {}
    }
    return Wrong
  },
  'neither static nor #private': () => {
    class Wrong {
      @action() static list() {}
    }
    return Wrong
  },
}
