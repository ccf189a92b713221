import { action, Command, field, MultiActionController, redirect } from 'koa-multiaction'
import type { Call, Redirect } from 'koa-multiaction'
import { db } from './database.js'
import { countryField, regionField } from './places.js'
import { productField } from './products.js'

export const ID = field.integer({ minimum: 1 })

class Line extends Command({ product: productField, quantity: field.integer({ minimum: 1, maximum: 10_000 }) }) {}

class DeliveryForm extends Command({
  country: countryField,
  region: regionField,
  day: field.day(),
  lines: field.rows(Line, { minItems: 1 }),
}) {}

/** A delivery as the database has it, with keys in place of records. */
class Delivery extends Command({
  id: ID,
  country: field.string(),
  region: field.string(),
  day: field.day(),
  lines: field.list(field.object(Command({ product: field.string(), quantity: field.integer() }))),
}) {}

export class DeliveryController extends MultiActionController {
  async find({ value }: Call): Promise<Delivery | undefined> {
    const id = value('id', ID)
    const row = await db().selectFrom('deliveries').selectAll().where('id', '=', id).executeTakeFirst()
    const lines = db().selectFrom('lines').selectAll().where('delivery', '=', id).orderBy('position')
    return row && { ...row, lines: await lines.execute() }
  }

  @action({ load: 'find', returns: Delivery })
  show({ record }: Call<unknown, Delivery>): Delivery {
    return record
  }

  @action({ form: DeliveryForm, produces: 'html' })
  add(): void {}

  @action({
    command: DeliveryForm,
    formView: 'deliveries/add',
    returns: Command({ id: ID }),
    status: 201,
    once: true,
  })
  async create({ command, url }: Call<DeliveryForm>): Promise<Redirect<{ id: number }>> {
    const { country, region, day, lines } = command
    const { id } = await db()
      .insertInto('deliveries')
      .values({ country: country.code, region, day })
      .returning('id')
      .executeTakeFirstOrThrow()
    const rows = lines.map(({ product, quantity }, position) => ({
      delivery: id,
      position,
      product: product.sku,
      quantity,
    }))
    await db().insertInto('lines').values(rows).execute()
    return redirect(url('show', { id }), { flash: { notice: 'The delivery was booked.' }, data: { id } })
  }
}
