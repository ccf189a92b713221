import { DAY, midnightOf, padded, wallClock } from '../../text/dates/calendar.js'

/** One of the notations of HTML's date and time inputs, for a period that is the same in every time zone. */
export interface CalendarNotation {
  /** The wall time at which the period starts, or `undefined` if the text names none. */
  read(text: string): number | undefined
  /** The period that a wall time lies in. */
  print(wall: number): string
}

/** `1990-05-17`. */
export const ISO_DAY: CalendarNotation = {
  read: (text) =>
    /^(?!0000)\d{4}-\d\d-\d\d$/.test(text)
      ? midnightOf(Number(text.slice(0, 4)), Number(text.slice(5, 7)), Number(text.slice(8)))
      : undefined,
  print(wall) {
    const { year, month, day } = wallClock(wall)
    return `${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)}`
  },
}

/** `2030-12`. */
export const ISO_MONTH: CalendarNotation = {
  read: (text) => ISO_DAY.read(`${text}-01`),
  print: (wall) => ISO_DAY.print(wall).slice(0, -3),
}

/** `2030-W05`. A week starts on Monday, and belongs to the year of its Thursday. */
export const ISO_WEEK: CalendarNotation = {
  read(text) {
    if (!/^(?!0000)\d{4}-W\d\d$/i.test(text)) return undefined
    const [year, week] = numbersIn(text)
    const monday = mondayOf(midnightOf(year, 1, 4)!) + (week - 1) * 7 * DAY
    return ISO_WEEK.print(monday) === text.toUpperCase() ? monday : undefined
  },
  print(wall) {
    const thursday = mondayOf(wall) + 3 * DAY
    const { year } = wallClock(thursday)
    return `${padded(year, 4)}-W${padded(Math.floor((thursday - midnightOf(year, 1, 1)!) / DAY / 7) + 1, 2)}`
  },
}

/** `09:30` or `09:30:15`, on the first day of 1970. It is printed with its seconds. */
export const ISO_TIME: CalendarNotation = {
  read(text) {
    if (!/^(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.0+)?)?$/.test(text)) return undefined
    const [hour, minute, second] = numbersIn(`${text}:00`)
    return ((hour * 60 + minute) * 60 + second) * 1000
  },
  print: (wall) => new Date(wall).toISOString().slice(-13, -5),
}

function mondayOf(wall: number): number {
  return wall - (wallClock(wall).weekday - 1) * DAY
}

function numbersIn(text: string): [number, number, number] {
  return text.match(/\d+/g)!.map(Number) as [number, number, number]
}
