import { Command, field, type StoredFile } from 'koa-multiaction'
import { readPhoto } from './photo.js'

export class Address extends Command({
  street: field.string({ maxLength: 80, trim: true }).optional(),
  city: field.string({ maxLength: 80, trim: true }),
}) {}

export class Contact extends Command({
  id: field.integer().optional(),
  name: field.string({ maxLength: 80, trim: true }),
  email: field.string({ format: 'email', maxLength: 254, trim: true }).optional(),
  born: field.date({ pattern: 'd-MM-yyyy' }).optional(),
  address: field.object(Address).optional(),
  groups: field.set(field.enum(['friends', 'family', 'work'])).default(new Set()),
  favourite: field.boolean().default(false),
  notes: field.string({ maxLength: 2000 }).optional(),
}) {}

/** What a form starts from beside a contact's values. A new contact has the version 0. */
export interface Saved {
  version: number
  storedPhoto?: StoredFile | undefined
}

/** A contact as it is saved. A page drops the photo with the file input's own box, and a program with `removePhoto`. */
export class ContactForm extends Contact.extend({
  photo: field
    .file({
      maxSize: '2mb',
      accept: ['image/jpeg', 'image/png', 'image/webp'],
      current: (saved: Saved) => saved.storedPhoto,
    })
    .check(async (upload) => ((await readPhoto(upload)) ? undefined : 'notAnImage'))
    .optional(),
  removePhoto: field.boolean().default(false),
}) {}

export class Search extends Command({
  q: field.string({ maxLength: 80, trim: true }).optional(),
  page: field.integer({ minimum: 1, maximum: 1_000_000 }).default(1),
}) {}

/** What a program gets for the list. */
export class ContactList extends Command({
  search: field.object(Search),
  contacts: field.list(field.object(Contact)),
  total: field.integer(),
  pages: field.integer(),
}) {}

/** What a program gets for one contact. */
export class ContactPage extends Command({ contact: field.object(Contact), hasPhoto: field.boolean() }) {}
