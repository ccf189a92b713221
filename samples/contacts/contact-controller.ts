import {
  action,
  BindingError,
  handles,
  ModelAndView,
  MultiActionController,
  PropertiesMethodNameResolver,
  redirect,
  type ActionRequest,
  type ActionResponse,
  type Model,
  type Redirect,
} from 'koa-multiaction'
import type { ContactStore } from './contact-store.js'
import { Contact, ContactForm, ContactNotFoundError, Search } from './contact.js'
import { photoValidator, readPhoto } from './photo.js'

/** A web site, a JSON API and an XML API in one. Its addresses are in config/contacts.properties. */
export class ContactController extends MultiActionController {
  constructor(private readonly contacts: ContactStore) {
    super({
      methodNameResolver: PropertiesMethodNameResolver.fromFile('config/contacts.properties', { watch: true }),
      supportedMethods: ['GET'],
      validators: [photoValidator],
    })
  }

  @action({ command: Search })
  async list(_request: ActionRequest, _response: ActionResponse, search: Search): Promise<Model> {
    return { search, ...(await this.contacts.search(search)) }
  }

  @action()
  async show(request: ActionRequest): Promise<Model> {
    const id = idIn(request)
    return { contact: await this.contacts.get(id), hasPhoto: await this.contacts.hasPhoto(id) }
  }

  @action({ view: 'contacts/edit' })
  add(): Model {
    return { command: new ContactForm() }
  }

  @action()
  async edit(request: ActionRequest): Promise<Model> {
    const id = idIn(request)
    return { command: new ContactForm(await this.contacts.get(id)), hasPhoto: await this.contacts.hasPhoto(id) }
  }

  @action({ methods: ['POST', 'PUT'], command: ContactForm })
  async save(request: ActionRequest, _response: ActionResponse, form: ContactForm): Promise<Redirect> {
    const { photo, removePhoto, ...values } = form
    const id = await this.contacts.save(new Contact(values), { photo: photo && (await readPhoto(photo)), removePhoto })
    return redirect(request.url('show', { id }), { flash: { notice: `${values.name} was saved.` } })
  }

  @action({ methods: ['POST'] })
  async delete(request: ActionRequest): Promise<Redirect> {
    const { name } = await this.contacts.delete(idIn(request))
    return redirect(request.url('list'), { flash: { notice: `${name} was deleted.` } })
  }

  @action()
  async photo(request: ActionRequest, response: ActionResponse): Promise<void> {
    const photo = await this.contacts.photo(idIn(request))
    if (!photo) throw new ContactNotFoundError()
    response.set({ 'Content-Type': photo.type, 'X-Content-Type-Options': 'nosniff', 'Cache-Control': 'no-cache' })
    response.body = Buffer.from(photo.bytes)
  }

  /** A browser gets the form again, as it was typed; a program gets a problem document. Both are a 422. */
  @handles(BindingError)
  async invalid(_request: ActionRequest, _response: ActionResponse, error: BindingError): Promise<ModelAndView> {
    const { target, model } = error.result
    if (!(target instanceof ContactForm)) throw error // A bad search gets the built-in answer.
    return new ModelAndView('contacts/edit', { ...model, hasPhoto: await this.contacts.hasPhoto(target.id ?? 0) })
  }

  @handles(ContactNotFoundError)
  missing(_request: ActionRequest, _response: ActionResponse, error: ContactNotFoundError): ModelAndView {
    return new ModelAndView('contacts/missing', { detail: error.message })
  }
}

function idIn({ pathVariables: { id = '' } }: ActionRequest): number {
  if (!/^[1-9]\d{0,14}$/.test(id)) throw new ContactNotFoundError()
  return Number(id)
}
