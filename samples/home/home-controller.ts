import { readFile } from 'node:fs/promises'
import { action, MultiActionController, PropertiesMethodNameResolver, type Call } from 'koa-multiaction'

/** The index page, and the style sheet of every page. */
export class HomeController extends MultiActionController {
  constructor() {
    const mappings = { '/': 'index', '/style.css': 'style' }
    super({ methodNameResolver: new PropertiesMethodNameResolver({ mappings }), supportedMethods: ['GET'] })
  }

  @action({ produces: ['text/html'] })
  index(): string {
    return 'index'
  }

  @action()
  async style({ response }: Call): Promise<void> {
    response.type = 'css'
    response.body = await readFile(new URL('style.css', import.meta.url))
  }
}
