import { Database } from '../database.js'

const MIGRATIONS = ['CREATE TABLE orders (number INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL)']

/** An order from any of the three forms. `form` is the command as it was submitted. */
export interface Entry {
  customer: string
  items: string
  cents: number
  form: object
}

/** The orders that were placed. It does nothing to detect a repeat: the form controllers see to that. */
export class OrderBook {
  readonly #database: Database

  constructor(file: string) {
    this.#database = new Database(file, MIGRATIONS)
  }

  /** Creates the file, or brings its schema up to date. */
  prepare(): Promise<void> {
    return this.#database.transaction(() => {})
  }

  /** Gives the order's number. */
  place(entry: Entry): Promise<number> {
    return this.#database.transaction((sql) =>
      Number(sql.run('INSERT INTO orders (json) VALUES (?)', JSON.stringify(entry)).lastInsertRowid),
    )
  }

  /** The last fifty, the newest first. */
  async latest(): Promise<(Entry & { number: number })[]> {
    const rows = await this.#database.transaction((sql) =>
      sql.all('SELECT * FROM orders ORDER BY number DESC LIMIT 50'),
    )
    return rows.map(({ number, json }) => ({ number: Number(number), ...(JSON.parse(json as string) as Entry) }))
  }
}
