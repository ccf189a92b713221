import { action, field, handles, ModelAndView, MultiActionController, NotFoundError } from 'koa-multiaction'
import { PropertiesMethodNameResolver, redirect } from 'koa-multiaction'
import type { Call, Redirect } from 'koa-multiaction'
import { contacts, type StoredContact } from './contact-store.js'
import { Contact, ContactForm, ContactList, ContactPage, Search, type Saved } from './contact.js'
import { readPhoto, type Photo } from './photo.js'

const ID = field.integer({ minimum: 1 })

/** A client that accepts any type gets the first. So a program has to ask for JSON, by `Accept` or with `.json`. */
const FORMATS = ['html', 'json', 'xml']

/** A web site, a JSON API and an XML API in one. Its URLs are in config/contacts.properties. */
export class ContactController extends MultiActionController {
  constructor() {
    super({
      methodNameResolver: PropertiesMethodNameResolver.fromFile('config/contacts.properties', { watch: true }),
      supportedMethods: ['GET'],
    })
  }

  async find({ value, url }: Call): Promise<(StoredContact & Saved) | undefined> {
    const contact = await contacts.byId(value('id', ID))
    if (!contact?.photoType) return contact
    const name = contact.photoType.replace('image/', 'photo.')
    return Object.assign(contact, { storedPhoto: { name, url: url('photo', { id: contact.id }) } })
  }

  /** A page's form edits the stored contact. A program's POST replaces it as a PUT does, and so starts from its version alone. */
  async findToSave(call: Call): Promise<Saved | undefined> {
    if (!('id' in call.pathVariables)) return this.blank()
    const contact = await this.find(call)
    return (
      contact && (call.method === 'PUT' || call.parameters.has('_form-state') ? contact : { version: contact.version })
    )
  }

  /** What there is of a contact before its first save. */
  blank(): Saved {
    return { version: 0 }
  }

  findPhoto({ value }: Call): Promise<Photo | undefined> {
    return contacts.photo(value('id', ID))
  }

  @action({ methods: ['GET'], command: Search, returns: ContactList, produces: FORMATS })
  async list({ command: search }: Call<Search>): Promise<ContactList> {
    return { search, ...(await contacts.search(search)) }
  }

  @action({ load: 'find', version: 'version', returns: ContactPage, produces: FORMATS })
  show({ record }: Call<unknown, StoredContact>): ContactPage {
    return { contact: record, hasPhoto: record.photoType !== null }
  }

  @action({ load: 'blank', form: ContactForm, view: 'contacts/edit' })
  add(): void {}

  @action({ load: 'find', form: ContactForm })
  edit(): void {}

  @action({
    methods: ['POST', 'PUT'],
    load: 'findToSave',
    version: 'version',
    command: ContactForm,
    formView: 'contacts/edit',
    put: 'replace',
    once: true,
  })
  async save({ command, record, ctx, parameters, url }: Call<ContactForm, Saved>): Promise<Redirect> {
    const { photo, removePhoto, ...values } = command
    const isFromPage = parameters.has('_form-state')
    // A program that names no version overwrites whatever is there.
    const version = (isFromPage || ctx.get('If-Match')) && record.version ? record.version : undefined
    const id = await contacts.save(new Contact(values), {
      photo: photo && (await readPhoto(photo)),
      // Many programs write `null` for whatever they leave out.
      removePhoto: removePhoto || (isFromPage && photo === null),
      version,
    })
    return redirect(url('show', { id }), { flash: { notice: `${values.name} was saved.` } })
  }

  @action({ methods: ['POST'], load: 'find', version: 'version', once: true })
  async delete({ record, url }: Call<unknown, Contact>): Promise<Redirect> {
    await contacts.delete(record.id!)
    return redirect(url('list'), { flash: { notice: `${record.name} was deleted.` } })
  }

  @action({ load: 'findPhoto' })
  photo({ record: photo, response }: Call<unknown, Photo>): void {
    response.set({ 'Content-Type': photo.type, 'X-Content-Type-Options': 'nosniff', 'Cache-Control': 'no-cache' })
    response.body = Buffer.from(photo.bytes)
  }

  @handles(NotFoundError)
  missing(): ModelAndView {
    return new ModelAndView('contacts/missing', { detail: 'There is no such contact. It may have been deleted.' })
  }
}
