import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { datePattern, usesWeekYear } from '../../../lib/text/dates/date-pattern.js'

const read = (pattern: string, text: string, locale = 'en-US', timeZone = 'UTC') =>
  datePattern(pattern).parse(text, { locale, timeZone })?.toISOString().replace(':00.000Z', '')
const write = (pattern: string, instant: string, locale = 'en-US', timeZone = 'UTC') =>
  datePattern(pattern).print(new Date(instant), { locale, timeZone })

describe('a date pattern', () => {
  test('prints every letter as Java does', () => {
    assert.equal(
      write('G y M MM MMM MMMM L d D E EEEE u a H k K h m s S SSS X XX XXX Z z zzzz', '2019-03-03T00:05:06.007Z'),
      'AD 2019 3 03 Mar March 3 3 62 Sun Sunday 7 AM 0 24 0 12 5 6 7 007 Z Z Z +0000 UTC Coordinated Universal Time',
    )
  })

  test('is refused for an unsupported letter or an open quote', () => {
    const name = 'ConfigurationError'
    assert.throws(() => datePattern('yyyy-MM-ddTHH'), { name, message: /unsupported letter "T".*G y Y M L d D E/ })
    assert.throws(() => datePattern('yyyy-ww'), { name, message: /Write Y for the year of the week/ })
    assert.throws(() => datePattern("h 'o"), { name, message: /"h 'o" opens a quote/ })
    assert.throws(() => datePattern("h 'o''"), { name, message: /never closed/ })
    assert.throws(() => datePattern('XXXX'), { name, message: /X, XX or XXX/ })
  })

  test('is compiled once', () => {
    assert.equal(datePattern('d-MM-yyyy'), datePattern('d-MM-yyyy'))
  })

  test('names an unknown zone and an Invalid Date', () => {
    assert.throws(() => read('yyyy', '2019', 'en', 'Berlin'), { name: 'ConfigurationError', message: /"Berlin"/ })
    assert.throws(() => write('yyyy', 'never'), { name: 'RangeError', message: /Invalid Date/ })
  })

  test('takes spaces of any kind alike, and refuses trailing text', () => {
    assert.equal(read('h:mm a', '9:30\u202fPM'), '1970-01-01T21:30')
    assert.equal(read('d\u00a0MMM yyyy', ' 5 Jan  2019 '), '2019-01-05T00:00')
    assert.equal(read('d MMM yyyy', '5 Jan 2019.'), undefined)
  })

  test('reads what it prints, though it starts or ends with white space', () => {
    for (const pattern of [' yyyy-MM-dd', 'yyyy-MM-dd\t', "' ['yyyy-MM-dd'] '", "' ' yyyy-MM-dd ' '"]) {
      assert.equal(read(pattern, write(pattern, '2019-03-14').trim()), '2019-03-14T00:00', pattern)
    }
  })

  test('refuses fields that contradict each other', () => {
    assert.equal(read('yyyy D', '2020 366'), '2020-12-31T00:00')
    assert.equal(read('yyyy D', '2019 366'), undefined)
    assert.equal(read('yyyy-MM-dd D u', '2019-03-14 73 4'), '2019-03-14T00:00')
    assert.equal(read('yyyy-MM-dd D', '2019-03-14 74'), undefined)
    assert.equal(read('yyyy-MM-dd u', '2019-03-14 5'), undefined)
    assert.equal(read('HH:mm a', '09:00 PM'), undefined)
    assert.equal(read('MM MMM', '03 Apr'), undefined)
  })

  test('tells packed numbers apart by their widths', () => {
    assert.equal(read('Hmm', '930'), '1970-01-01T09:30')
    assert.equal(read('Hmm', '1030'), '1970-01-01T10:30')
    assert.equal(read('yyyyMMdd', '2019031'), undefined)
    assert.equal(write('yMd', '2019-01-11'), '20190111')
  })

  test('refuses a fraction of a second for a count of milliseconds', () => {
    assert.equal(read('ss.SSS', '01.5'), undefined)
  })
})

describe('a year', () => {
  test('written Y is the calendar year', () => {
    assert.equal(read('MMM d, YYYY', 'Jan 20, 1990'), '1990-01-20T00:00')
    assert.equal(write('YYYY-MM-dd', '2019-12-31'), '2019-12-31')
    assert.deepEqual(['YYYY', 'yyyy', "yyyy 'Y'", "''Y", "Y 'open"].map(usesWeekYear), [true, false, false, true, true])
  })

  test('is never a short number taken literally', () => {
    assert.equal(read('d/M/yyyy', '1/2/90'), undefined)
    assert.equal(read('d/M/yy', '1/2/9'), undefined)
    assert.equal(read('d/M/yyyy', '1/2/0090'), '0090-02-01T00:00')
  })

  test('of two digits lies from 80 years back to 20 ahead, and any other is written in full', (t) => {
    t.mock.method(Date, 'now', () => Date.UTC(2025, 5, 15))
    assert.equal(read('d/M/yy', '14/6/45'), '2045-06-14T00:00')
    assert.equal(read('d/M/yy', '16/6/45'), '1945-06-16T00:00')
    assert.equal(read('d/M/yy', '29/2/00'), '2000-02-29T00:00')
    assert.equal(write('d/M/yy', '1990-02-01'), '1/2/90')
    assert.equal(write('d/M/yy', '1930-02-01'), '1/2/1930')
    assert.equal(read('d/M/yy', '1/2/1930'), '1930-02-01T00:00')
  })

  test('before Christ needs an era', () => {
    assert.equal(read('d MMM yyyy G', '15 Mar 0044 BC'), '-000043-03-15T00:00')
    assert.equal(write('yyyy', '-000043-03-15T00:00Z'), '-0043')
    assert.equal(read('yyyy', '-0043'), undefined)
  })
})

describe('a week', () => {
  test("is counted by the rules of the locale's country, with Y as its year", () => {
    assert.equal(write("YYYY-'W'ww-u", '2021-01-03', 'de'), '2020-W53-7')
    assert.equal(write("YYYY-'W'ww-u", '2021-01-03', 'en-US'), '2021-W02-7')
    assert.equal(read("YYYY-'W'ww", '2020-W01', 'de'), '2019-12-30T00:00')
    assert.equal(read("YYYY-'W'ww", '2021-W53', 'de'), undefined)
    assert.equal(read('yyyy-MM-dd w', '2019-03-14 12', 'de'), undefined)
  })

  test('reads back every day around New Year', () => {
    for (const pattern of ['YYYY w u', 'YYwwu', 'yyyy-MM W EEE', 'yyyy-MM F EEE', 'yyyy-MM-dd YYYY ww']) {
      for (const locale of ['en-US', 'de-DE', 'ar-EG']) {
        for (let day = -10; day <= 10; day++) {
          const date = new Date(Date.UTC(2021, 0, day)).toISOString().slice(0, 10)
          assert.equal(read(pattern, write(pattern, date, locale), locale), `${date}T00:00`, `${pattern} ${locale}`)
        }
      }
    }
  })
})

describe('names', () => {
  const march = [
    ['ru', 'марта', 'март'],
    ['pl', 'marca', 'marzec'],
    ['fi', 'maaliskuuta', 'maaliskuu'],
    ['cs', 'března', 'březen'],
    ['el', 'Μαρτίου', 'Μάρτιος'],
    ['zh', '三月', '三月'],
    ['ja', '3月', '3月'],
    ['ko', '3월', '3월'],
    ['th', 'มีนาคม', 'มีนาคม'],
  ] as const
  for (const [locale, inDate, alone] of march) {
    test(`of months in ${locale} are read in both forms`, () => {
      assert.equal(write('d MMMM yyyy|LLLL', '2019-03-14', locale), `14 ${inDate} 2019|${alone}`)
      assert.equal(write('MMMM', '2019-03-14', locale), alone)
      assert.equal(read('d MMM yyyy', `14 ${inDate} 2019`, locale), '2019-03-14T00:00')
      assert.equal(read('d MMM yyyy', `14 ${alone} 2019`, locale), '2019-03-14T00:00')
    })
  }

  test('are Gregorian in Persian, whose digits are read as well as ASCII ones', () => {
    assert.equal(write('d MMMM yyyy', '2019-03-14', 'fa'), '۱۴ مارس ۲۰۱۹')
    assert.equal(read('d MMMM yyyy', '۱۴ مارس 2019', 'fa'), '2019-03-14T00:00')
  })

  test('include Sep and Sept in all English', () => {
    for (const locale of ['en-US', 'en-GB', 'en-AU']) {
      for (const text of ['Sep 2019', 'Sept 2019']) assert.equal(read('MMM yyyy', text, locale), '2019-09-01T00:00')
    }
  })

  test('are read in capitals, in Turkish and Greek too', () => {
    assert.equal(read('MMMM', 'NİSAN', 'tr'), '1970-04-01T00:00')
    assert.equal(read('MMMM', 'MAYIS', 'tr'), '1970-05-01T00:00')
    assert.equal(read('MMMM', 'ΜΆΡΤΙΟΣ', 'el'), '1970-03-01T00:00')
  })

  test("of the halves of the day are the locale's own, and English ones are understood", () => {
    assert.equal(write('a h:mm', '1970-01-01T15:00Z', 'ko'), '오후 3:00')
    for (const text of ['오후 3:00', 'PM 3:00']) assert.equal(read('a h:mm', text, 'ko'), '1970-01-01T15:00')
  })

  test('leave a dot to the pattern if it wants one', () => {
    assert.equal(read('MMM. yyyy', 'Jan. 2019', 'de'), '2019-01-01T00:00')
  })
})

describe('zones', () => {
  test('a bare day whose midnight is skipped starts when the clocks resume', () => {
    assert.equal(read('d/M/yyyy', '4/11/2018', 'pt', 'America/Sao_Paulo'), '2018-11-04T03:00')
    assert.equal(read('d/M/yyyy H:mm', '4/11/2018 0:00', 'pt', 'America/Sao_Paulo'), undefined)
  })

  test('an offset keeps its minutes and seconds', () => {
    assert.equal(write('HH:mmX', '2019-03-14T00:00Z', 'en', 'Asia/Kolkata'), '05:30+0530')
    assert.equal(write('HH:mm:ssXXX', '1850-01-01T00:00Z', 'en', 'Europe/Berlin'), '00:53:28+00:53:28')
  })

  test("the zone's own names settle an hour that occurs twice", () => {
    const at = (zone: string) => read('yyyy-MM-dd HH:mm z', `2021-11-07 01:30 ${zone}`, 'en', 'America/New_York')
    assert.deepEqual(['EDT', 'Eastern Standard Time', 'GMT', 'GMT+1', '-0800', 'CST'].map(at), [
      '2021-11-07T05:30',
      '2021-11-07T06:30',
      '2021-11-07T01:30',
      '2021-11-07T00:30',
      '2021-11-07T09:30',
      undefined,
    ])
  })

  test('an offset that has no name today is written after GMT', () => {
    assert.equal(write('z', '2019-01-01', 'en', 'Europe/Berlin'), 'CET')
    assert.equal(write('z', '1945-07-01', 'en', 'Europe/Berlin'), 'GMT+03:00')
  })
})
