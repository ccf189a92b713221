import { action, Command, field, MultiActionController, redirect } from 'koa-multiaction'
import type { Call, ListPage, Redirect } from 'koa-multiaction'
import { findAll, findPage, Product, ProductList, saveAll } from './products.js'

class ProductImport extends Command({ products: field.csv(Product, { maxRows: 20_000 }) }) {}
class Imported extends Command({ count: field.integer() }) {}

export class ProductController extends MultiActionController {
  @action({ summary: 'Search the products', command: ProductList, returns: ProductList.of(Product) })
  async list({ command }: Call<ProductList>): Promise<ListPage<Product>> {
    const { items, total } = await findPage(command)
    return command.pageOf(items, total)
  }

  @action({
    summary: 'Download all the products that match',
    path: 'export',
    methods: ['GET'],
    command: ProductList,
    returns: field.list(field.object(Product)),
    produces: 'text/csv',
  })
  export({ command }: Call<ProductList>): AsyncIterable<Product> {
    return findAll(command)
  }

  @action({ form: ProductImport, produces: 'html' })
  add(): void {}

  @action({
    summary: 'Add or change many products',
    command: ProductImport,
    bodyField: 'products',
    formView: 'products/add',
    returns: Imported,
    once: true,
  })
  async create({ command, message, url }: Call<ProductImport>): Promise<Redirect<Imported>> {
    await saveAll(command.products)
    const count = command.products.length
    return redirect(url('list'), { flash: { notice: message('imported', count) }, data: { count } })
  }
}
