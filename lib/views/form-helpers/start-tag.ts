import { attribute, type Attributes } from '../html.js'

/**
 * The start tag of one field's control. As a rule only its value differs from one page to the next, so the markup of
 * the other attributes is written once.
 */
export class StartTag {
  /** Without the value, which is one visitor's. */
  readonly #own: Attributes
  readonly #names: readonly string[]
  readonly #beforeValue: string
  readonly #afterValue: string

  /** `own` are the attributes that follow `type`, `id` and `name`. */
  constructor(
    private readonly element: string,
    id: string,
    name: string,
    own: Attributes,
  ) {
    this.#names = Object.keys(own)
    const others = this.#names.filter((key) => key !== 'type' && key !== 'value')
    this.#beforeValue = `<${element}${attribute('type', own['type'])}${attribute('id', id)}${attribute('name', name)}`
    this.#afterValue = `${others.map((key) => attribute(key, own[key])).join('')}>`
    this.#own = { ...own, value: undefined }
  }

  /** Whether this is the tag for these attributes, but for the value. */
  suits(element: string, own: Attributes): boolean {
    let count = 0
    for (const name in own)
      if (name !== this.#names[count++] || (name !== 'value' && own[name] !== this.#own[name])) return false
    return element === this.element && count === this.#names.length
  }

  with(value: unknown): string {
    return this.#beforeValue + attribute('value', value) + this.#afterValue
  }
}
