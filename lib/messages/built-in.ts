import libraries from '../libraries.cjs'
import { ENGLISH } from './languages/en.js'

/** Gives the sentences for our own codes, by language. All but English are loaded when they are first asked for. */
export const BUILT_IN: Readonly<Record<string, () => Readonly<Record<string, string>>>> = {
  en: () => ENGLISH,
  ...libraries.languages,
}
