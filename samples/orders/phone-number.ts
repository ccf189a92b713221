import type { Editor } from 'koa-multiaction'

/** A North American telephone number: a type of the application's own. */
export class PhoneNumber {
  constructor(
    readonly areaCode: string,
    readonly exchange: string,
    readonly line: string,
  ) {}
}

/** Reads `2025550142`, `202.555.0142` and `(202) 555-0142` alike, and prints the last. */
export const phoneNumberEditor: Editor<PhoneNumber> = {
  parse(text) {
    const [, areaCode, exchange, line] = /^\(?(\d{3})\)?[ .-]?(\d{3})[ .-]?(\d{4})$/.exec(text.trim()) ?? []
    if (!areaCode || !exchange || !line) throw new Error('Not a phone number')
    return new PhoneNumber(areaCode, exchange, line)
  },
  print: ({ areaCode, exchange, line }) => `(${areaCode}) ${exchange}-${line}`,
}
