import { field } from 'koa-multiaction'

export interface Country {
  code: string
  name: string
  continent: string
  regions: string[]
  /** The form shows such a country, but it cannot be chosen. */
  isSuspended?: boolean
}

const COUNTRIES: Country[] = [
  { code: 'AT', name: 'Austria', continent: 'Europe', regions: ['Carinthia', 'Tyrol', 'Vienna'] },
  { code: 'IS', name: 'Iceland', continent: 'Europe', regions: [], isSuspended: true },
  { code: 'PT', name: 'Portugal', continent: 'Europe', regions: ['Algarve', 'Azores', 'Madeira'] },
  { code: 'CA', name: 'Canada', continent: 'America', regions: ['Alberta', 'Ontario', 'Quebec'] },
]

export const countryField = field.reference({
  find: (key) => COUNTRIES.find(({ code, isSuspended }) => code === key && !isSuspended),
  choices: () => COUNTRIES,
  key: ({ code }) => code,
  label: ({ name }) => name,
})

export const regionField = field.reference<string, { country: Country }>({
  dependsOn: ['country'],
  find: (key, { values }) => values.country?.regions.find((name) => name === key),
  choices: ({ values }) => values.country?.regions ?? [],
  key: (name) => name,
})
