import { action, field, handles, ModelAndView, MultiActionController, NotFoundError } from 'koa-multiaction'
import { PropertiesMethodNameResolver, redirect } from 'koa-multiaction'
import type { ActionRequest, ActionResponse, Model, Redirect } from 'koa-multiaction'
import { contacts } from './contact-store.js'
import { Contact, ContactForm, ContactList, ContactPage, Search } from './contact.js'
import { readPhoto, type Photo } from './photo.js'

const ID = field.integer({ minimum: 1 })

/** A web site, a JSON API and an XML API in one. Its URLs are in config/contacts.properties. */
export class ContactController extends MultiActionController {
  constructor() {
    super({
      methodNameResolver: PropertiesMethodNameResolver.fromFile('config/contacts.properties', { watch: true }),
      supportedMethods: ['GET'],
    })
  }

  find(request: ActionRequest): Promise<Contact | undefined> {
    return contacts.byId(request.value('id', ID))
  }

  findPhoto(request: ActionRequest): Promise<Photo | undefined> {
    return contacts.photo(request.value('id', ID))
  }

  async photoState(request: ActionRequest): Promise<{ hasPhoto: boolean }> {
    return { hasPhoto: 'id' in request.pathVariables && (await contacts.hasPhoto(request.value('id', ID))) }
  }

  @action({ command: Search, returns: ContactList })
  async list(_request: ActionRequest, _response: ActionResponse, search: Search): Promise<ContactList> {
    return { search, ...(await contacts.search(search)) }
  }

  @action({ load: 'find', returns: ContactPage })
  async show(request: ActionRequest, _response: ActionResponse, contact: Contact): Promise<ContactPage> {
    return { contact, ...(await this.photoState(request)) }
  }

  @action({ form: ContactForm, view: 'contacts/edit' })
  add(): void {}

  @action({ load: 'find', form: ContactForm })
  edit(request: ActionRequest): Promise<Model> {
    return this.photoState(request)
  }

  /** It has no `load`, since a save replaces the whole contact, or adds one. */
  @action({ methods: ['POST', 'PUT'], command: ContactForm, formView: 'contacts/edit', referenceData: 'photoState' })
  async save(request: ActionRequest, _response: ActionResponse, form: ContactForm): Promise<Redirect> {
    const { photo, removePhoto, ...values } = form
    const id = await contacts.save(new Contact(values), { photo: photo && (await readPhoto(photo)), removePhoto })
    return redirect(request.url('show', { id }), { flash: { notice: `${values.name} was saved.` } })
  }

  @action({ methods: ['POST'], load: 'find' })
  async delete(request: ActionRequest, _response: ActionResponse, contact: Contact): Promise<Redirect> {
    await contacts.delete(contact.id!)
    return redirect(request.url('list'), { flash: { notice: `${contact.name} was deleted.` } })
  }

  @action({ load: 'findPhoto' })
  photo(_request: ActionRequest, response: ActionResponse, photo: Photo): void {
    response.set({ 'Content-Type': photo.type, 'X-Content-Type-Options': 'nosniff', 'Cache-Control': 'no-cache' })
    response.body = Buffer.from(photo.bytes)
  }

  @handles(NotFoundError)
  missing(): ModelAndView {
    return new ModelAndView('contacts/missing', { detail: 'There is no such contact. It may have been deleted.' })
  }
}
