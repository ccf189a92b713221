import fc from 'fast-check'

/** Locales that differ in script, digits, grouping, calendar or the grammar of dates, and one that Intl lacks. */
export const anyLocale = fc.constantFrom(
  ...'en en-GB en-IN de de-AT de-CH fr es pt-PT sv ru pl fi cs bg el tr he vi zh zh-TW ja ko th'.split(' '),
  ...'ar ar-EG ar-SA fa bn my mr ff-Adlm zh-u-nu-hanidec ja-u-ca-japanese xx'.split(' '),
)

/** Every zone that Intl knows. */
export const anyTimeZone = fc.constantFrom('UTC', ...Intl.supportedValuesOf('timeZone'))

/** Text made of the given pieces and arbitrary characters, which gets further into a parser than noise does. */
export function textOf(...pieces: string[]) {
  const piece = fc.oneof(
    { arbitrary: fc.constantFrom(...pieces), weight: 9 },
    fc.string({ unit: 'binary', maxLength: 1 }),
  )
  return fc.array(piece, { maxLength: 12 }).map((chosen) => chosen.join(''))
}
