import { boundedCache } from '../bounded-cache.js'
import { withFallback } from '../locale.js'
import { DAY, wallClock } from './calendar.js'

/** Where a day lies among the weeks: Java's letters `Y`, `w`, `W` and `F`. */
export interface WeekFields {
  readonly weekYear: number
  readonly week: number
  /** 0 for the days before the month's first week. */
  readonly weekOfMonth: number
  /** 2 for the second Tuesday of a month. */
  readonly weekdayInMonth: number
}

// `Intl` tells these only in some versions of Node. In other countries, weeks start on Monday and week 1 has 1 January.
const STARTS_ON_SUNDAY = `AG AS AU BD BR BS BT BW BZ CA CN CO DM DO ET GT GU HK HN ID IL IN JM JP KE KH KR LA MH MM MO MT
  MX MZ NI NP PA PE PH PK PR PT PY SA SG SV TH TT TW UM US VE VI WS YE ZA ZW`
const STARTS_ON_SATURDAY = 'AE AF BH DJ DZ EG IQ IR JO KW LY OM QA SD SY'
const STARTS_ON_FRIDAY = 'MV'
const FIRST_WEEK_HAS_FOUR_DAYS = `AD AT AX BE BG CH CZ DE DK EE ES FI FJ FO FR GB GF GG GI GP GR HU IE IM IS IT JE LI LT LU
  MC MQ NL NO PL PT RE RU SE SJ SK SM VA`

/** The week fields of a wall time, by the rules of the locale's country, or of its language's main country. */
export function weekFields(wall: number, locale: string): WeekFields {
  const { firstDay, minimalDays } = weekRules(locale)
  const { day, weekday } = wallClock(wall)
  // One day of each week decides which year and month the week belongs to. In ISO 8601 it is the Thursday.
  const toDecidingDay = 7 - minimalDays - ((weekday - firstDay + 7) % 7)
  const deciding = wallClock(wall + toDecidingDay * DAY)
  return {
    weekYear: deciding.year,
    week: Math.ceil(deciding.dayOfYear / 7),
    weekOfMonth: Math.floor((day + toDecidingDay + 6) / 7),
    weekdayInMonth: Math.ceil(day / 7),
  }
}

const weekRules = boundedCache(200, (locale) => {
  const { region = 'US', calendar } = new Intl.Locale(withFallback(locale)[0]!).maximize()
  if (calendar === 'iso8601') return { firstDay: 1, minimalDays: 4 }
  const fromFriday = [STARTS_ON_FRIDAY, STARTS_ON_SATURDAY, STARTS_ON_SUNDAY].findIndex((list) => list.includes(region))
  return {
    firstDay: fromFriday < 0 ? 1 : 5 + fromFriday,
    minimalDays: FIRST_WEEK_HAS_FOUR_DAYS.includes(region) ? 4 : 1,
  }
})
