import assert from 'node:assert/strict'
import { describe, it } from 'node:test'
import { Command, field } from 'koa-multiaction'
import { shop } from './shop.js'

const CLEAN = 'title,unitPrice,published\nÉmile,1234.50,2030-01-31\n"A, B",-4.00,\n'
const BOOKS = [
  { title: 'Émile', unitPrice: '1234.50', published: '2030-01-31' },
  { title: 'A, B', unitPrice: '-4.00', published: null },
]
const separatedBy = (mark: string) => CLEAN.replace(/,(?! )/g, mark)

describe('a CSV file as people save it', () => {
  const ways: Record<string, string | Buffer> = {
    clean: CLEAN,
    'with semicolons': separatedBy(';'),
    'with tabs': separatedBy('\t'),
    'with spaces after the commas': separatedBy(', '),
    'with sep=': `sep=~\r\n${separatedBy('~')}`,
    'with a byte-order mark': `\ufeff${CLEAN}`,
    'in UTF-16': Buffer.from(`\ufeff${separatedBy('\t')}`, 'utf16le'),
    'in UTF-16, big-endian and without a mark': Buffer.from(CLEAN, 'utf16le').swap16(),
    'in windows-1252': Buffer.from(CLEAN, 'latin1'),
    'with CR': CLEAN.replaceAll('\n', '\r'),
    'with mixed line ends, and no last one': CLEAN.replace('\n', '\r\n').trimEnd(),
    'with a title': `Title\n"Prices" of 5" disks; 2030\n\n${CLEAN}`,
    'with empty rows and columns': `,,\n${CLEAN.replace(/^(?=.)/gm, ',').replaceAll('\n', ',\n \n')}${',,\n'.repeat(50_000)}`,
    'with everything in quotes': '"title","unitPrice","published"\n"Émile","1234.50","2030-01-31"\n"A, B","-4.00",""',
    'with labels in another order and case': 'PUBLISHED, unit price ,Title\n2030-01-31,1234.50,Émile\n,-4.00,"A, B"',
    'with texts written as formulas': CLEAN.replace('Émile', '="Émile"').replace('"A, B"', '"=""A, B"""'),
    'with a short last row': CLEAN.replace(/,\n$/, ''),
    'as an accountant writes it': CLEAN.replace('1234.50', '"1,234.50"').replace('-4.00', '(4.00)'),
    'from Germany': 'title;unit_price;published\nÉmile;1.234,50;31.01.2030\nA, B;-4,00;',
    'from France': 'title;unit_price;published\nÉmile;1\u202f234,50;31/01/2030\nA, B;−4,00;',
    'with a named month': CLEAN.replace('2030-01-31', '31-Jan-2030'),
  }

  it('reads the same in every way, and in every locale', async (t) => {
    const { read } = await shop(t)
    for (const [way, content] of Object.entries(ways))
      for (const locale of ['en', 'de']) assert.deepEqual(await read(content, locale), BOOKS, `${way}, ${locale}`)
  })

  it("takes the labels and the legacy charset of the person's language", async (t) => {
    const { read } = await shop(t)
    assert.deepEqual(await read('Titel;Preis\nEmma;4', 'de'), [{ title: 'Emma', unitPrice: '4' }])
    const russian = Buffer.from('title;unitPrice\n\xcc\xe8\xf0;4', 'latin1')
    assert.deepEqual(await read(russian, 'ru'), [{ title: 'Мир', unitPrice: '4' }])
  })

  it('reads 1.500 and 01/02/2030 by the other cells, or else by the locale', async (t) => {
    const { read } = await shop(t)
    const first = async (rows: string, locale: string) => {
      const [book] = await read(
        `title;unitPrice;published\n${rows}`.replaceAll(';', locale === 'de' ? ';' : ','),
        locale,
      )
      return typeof book === 'string' ? book : `${String(book!['unitPrice'])} ${String(book!['published'])}`
    }
    assert.equal(await first('A;1.500;01.02.2030', 'de'), '1500 2030-02-01')
    assert.equal(await first('A;1.500;01/02/2030\nB;2.5;01/13/2030', 'de'), '1.500 2030-01-02')
    assert.equal(await first('A;1.500;01/02/2030', 'en-US'), '1.500 2030-01-02')
    assert.equal(await first('A;"1,500";01/02/2030', 'en-GB,en'), '1500 2030-02-01')
    assert.match(await first('A;1;01/02/2030', 'en'), /^Row 2, column “published”: 01\/02\/2030 is ambiguous/)
    assert.match(await first('A;1;01/02/2030\nB;1;13/01/2030\nC;1;01/13/2030', 'en-US'), /^Row 2.*ambiguous/)
    assert.match(await first('A;1;31/01/30', 'en-GB'), /31\/01\/30 is ambiguous, since it has no century/)
    assert.match(
      (await read('title;unitPrice\nA;1.500'))[0] as string,
      /^Row 2, column “unitPrice”: 1.500 is ambiguous/,
    )
  })

  it('reads times, whole numbers and booleans as a spreadsheet writes them', async (t) => {
    const Row = Command({ at: field.dateTime(), opens: field.time(), count: field.integer(), lent: field.boolean() })
    const { read } = await shop(t, field.csv(Row), {}, { timeZone: 'Europe/Berlin' })
    assert.deepEqual(
      await read('at,opens,count,lent\n1/31/2030 2:05 PM,9:30,12.00,WAHR\n2030/1/31 0:05,12:00 AM,"1,200",'),
      [
        { at: '2030-01-31T13:05:00.000Z', opens: '09:30', count: 12, lent: true },
        { at: '2030-01-30T23:05:00.000Z', opens: '00:00', count: 1200, lent: false },
      ],
    )
    // Excel has rounded this one, and its digits are gone.
    assert.deepEqual(await read('at,opens,count,lent\n2030-01-31,9:30,4.00638E+12,no'), [
      'Row 2, column “count”: Count must be a whole number',
    ])
  })

  it("takes an enum's value or its label", async (t) => {
    const { read } = await shop(t, field.csv(Command({ state: field.enum(['LENT', 'HERE']) })))
    assert.deepEqual(await read('state\nverliehen\nLENT\nHere', 'de'), [
      { state: 'LENT' },
      { state: 'LENT' },
      { state: 'HERE' },
    ])
  })

  it('names what is wrong with the file as a whole, once', async (t) => {
    const { read } = await shop(t)
    const faults: [string | Buffer, RegExp][] = [
      [Buffer.from('PK\x03\x04\x14\0\x06\0\xff', 'latin1'), /^Books is a workbook, such as \.xlsx/],
      ['\ufeff\r\n', /^Books is an empty file$/],
      ['Emma,4\nUlysses,5', /names its columns: Title, Unit price, Published$/],
      ['title\nEmma\nUlysses', /^Books lacks the column “Unit price”$/],
      ['title,unitPrice,colour\nEmma,4,red\nUlysses,5,red', /^Books has the unknown column “colour”/],
      ['title,unitPrice,Unit price\nEmma,4,5', /^Books has the column “Unit price” more than once$/],
      ['title,unitPrice\nEmma,4\nUlysses,5,50', /^Row 3 has a value in column C, which has no heading/],
      ['title,unitPrice\nEmma,4\n"Ulysses,5\nIvanhoe,6', /^Row 3 has a quotation mark/],
      ['title,unitPrice\n"Emma,4\n5" disk,5', /^Row 2 has a quotation mark/],
      [Buffer.concat([Buffer.from(CLEAN), Buffer.from('É,1', 'latin1')]), /unknown or mixed encoding/],
    ]
    for (const [content, message] of faults) {
      const errors = await read(content)
      assert.equal(errors.length, 1, JSON.stringify(errors))
      assert.match(errors[0] as string, message)
    }
  })
})
