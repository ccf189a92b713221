import { importOf, property } from './code-layout.js'
import type { Resource } from './resource.js'

/** resources/plants/plant-controller.ts */
export function controllerFile({ names }: Resource): string {
  const { name, type, one, queries, key, listKey, noun, nouns, file, folder } = names
  const [Form, One, Page] = [`${name}Form`, `One${name}`, `${name}Page`]
  const unused = '_request: ActionRequest, _response: ActionResponse'
  const used = 'request: ActionRequest, _response: ActionResponse'
  const saved = `Promise<Redirect<${One}>>`

  return `import { action, MultiActionController, redirect } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Redirect } from 'koa-multiaction'
import { ID, Paging } from '../../records.js'
import { ${queries}, type ${type} } from './${file}-table.js'
${importOf(`./${file}.js`, One, Form, Page)}

/** The pages and the JSON API of the ${nouns}. */
export class ${name}Controller extends MultiActionController {
  find(request: ActionRequest): Promise<${type} | undefined> {
    return ${queries}.byId(request.value('id', ID))
  }

  @action({ command: Paging, returns: ${Page} })
  async list(${unused}, { page }: Paging): Promise<${Page}> {
    return { ${listKey}: await ${queries}.page(page), page, pageCount: await ${queries}.pageCount() }
  }

  @action({ load: 'find', returns: ${One} })
  show(${unused}, ${one}: ${type}): ${One} {
    return { ${property(key, one)} }
  }

  @action({ form: ${Form}, view: '${folder}/edit', produces: 'html' })
  add(): void {}

  @action({ command: ${Form}, formView: '${folder}/edit', returns: ${One}, status: 201 })
  async create(${used}, form: ${Form}): ${saved} {
    return redirectTo(request, await ${queries}.add(form), 'The ${noun} was added.')
  }

  @action({ load: 'find', form: ${Form}, produces: 'html' })
  edit(): void {}

  @action({ load: 'find', command: ${Form}, formView: '${folder}/edit', returns: ${One} })
  async update(${used}, form: ${Form}, old: ${type}): ${saved} {
    return redirectTo(request, await ${queries}.update(old.id, form), 'The ${noun} was saved.')
  }

  @action({ load: 'find' })
  async remove(${used}, ${one}: ${type}): Promise<Redirect> {
    await ${queries}.remove(${one}.id)
    return redirect(request.url('list'), { flash: { notice: 'The ${noun} was deleted.' }, data: null })
  }
}

/** A browser goes on to the page of the ${noun}, and a program gets its data. */
function redirectTo(request: ActionRequest, ${one}: ${type}, notice: string): Redirect<${One}> {
  return redirect(request.url('show', { id: ${one}.id }), { flash: { notice }, data: { ${property(key, one)} } })
}
`
}
