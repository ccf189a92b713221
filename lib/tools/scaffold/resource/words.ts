/** The words of a name, in lower case. `GardenBed`, `garden_bed` and `garden-bed` all give `garden`, `bed`. */
export function wordsOf(name: string): string[] {
  return name
    .split(/[-_ ]+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .filter((word) => word !== '')
    .map((word) => word.toLowerCase())
}

/** `garden bed` gives `Garden bed`. */
export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

/** `gardenBed` */
export function camelCase([first = '', ...rest]: readonly string[]): string {
  return first + rest.map(capitalized).join('')
}

/** `GardenBed` */
export function pascalCase(words: readonly string[]): string {
  return capitalized(camelCase(words))
}

/** `a bed`, `an order`, `a user`, `an hour`. */
export function withArticle(noun: string): string {
  return `${/^(?!uni|us[aeu]|ur[il]|uti|eu|one\b)[aeiou]|^(?:hour|heir|hono)/.test(noun) ? 'an' : 'a'} ${noun}`
}

const UNCHANGED =
  `aircraft data deer equipment feedback fish furniture hardware information media metadata money music news
  offspring research series sheep software species staff`.split(/\s+/)

const IRREGULAR = new Map(
  `axis:axes cactus:cacti child:children criterion:criteria datum:data foot:feet fungus:fungi goose:geese matrix:matrices
  medium:media mouse:mice ox:oxen person:people phenomenon:phenomena quiz:quizzes tooth:teeth vertex:vertices`
    .split(/\s+/)
    .map((pair) => pair.split(':') as [string, string]),
)

/** The first ending that fits is replaced. */
const ENDINGS: readonly [ending: RegExp, plural: string][] = [
  [/(?<!hu|ger|ro|sha|talis)man$/, 'men'],
  [/(?<=kni|wi|^li)fe$|(?<=cal|hal|el|wol|lea|loa|thie|scar)f$/, 'ves'],
  [/(?<=[^aeiou]|qu)y$/, 'ies'],
  [/sis$/, 'ses'],
  [/(?<=epoch|stomach|monarch|tech)$/, 's'],
  [/(?<=s|x|z|ch|sh|echo|hero|potato|tomato|veto)$/, 'es'],
  [/$/, 's'],
]

/** The English plural of a word in lower case. */
export function pluralOf(word: string): string {
  if (UNCHANGED.includes(word)) return word
  const [ending, plural] = ENDINGS.find(([one]) => one.test(word))!
  return IRREGULAR.get(word) ?? word.replace(ending, plural)
}

/** For a word that looks like a plural, its likeliest singular. */
export function singularOf(word: string): string | undefined {
  if (UNCHANGED.includes(word) || /(?:ss|us|is|^alias|^atlas|^bias|^canvas|^gas|^lens|^s)$/.test(word)) return undefined
  const irregular = [...IRREGULAR].find(([, plural]) => plural === word)?.[0]
  const regular = word.replace(/(?<!mov|cook)ies$/, 'y').replace(/(?<=ss|x|ch|sh|status)es$|s$/, '')
  return irregular ?? (regular === word ? undefined : regular)
}
