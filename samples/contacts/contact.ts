import { Command, field } from 'koa-multiaction'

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

/** A contact as it is saved: with a new photo, or the wish to drop the old one. */
export class ContactForm extends Contact.extend({
  photo: field.file({ maxSize: '2mb', accept: ['image/jpeg', 'image/png', 'image/webp'] }).optional(),
  removePhoto: field.boolean().default(false),
}) {}

export class Search extends Command({
  q: field.string({ maxLength: 80, trim: true }).optional(),
  page: field.integer({ minimum: 1, maximum: 1_000_000 }).default(1),
}) {}

/** `status` and `expose` follow Koa's convention, which gives the handler's answer its 404. */
export class ContactNotFoundError extends Error {
  override name = 'ContactNotFoundError'
  readonly status = 404
  readonly expose = true

  constructor() {
    super('There is no such contact. It may have been deleted.')
  }
}
