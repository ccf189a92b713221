import { ConfigurationError } from '../../../errors.js'
import { quote } from '../../../text/wording.js'
import { camelCase, pascalCase, pluralOf, singularOf, wordsOf } from './words.js'

/** Every spelling of a resource's name. The examples are for `GardenBed`. */
export interface Names {
  /** `GardenBed`, which also starts the names of its classes. */
  readonly name: string
  /** The type of a record: `GardenBed`. */
  readonly type: string
  /** The variable for one record, `gardenBed`, and the object that has the queries, `gardenBeds`. */
  readonly one: string
  readonly queries: string
  /** The keys of one record and of a list, in a model and in JSON: `gardenBed`, `gardenBeds`. */
  readonly key: string
  readonly listKey: string
  /** `garden bed`, `garden beds` */
  readonly noun: string
  readonly nouns: string
  /** `garden-bed` */
  readonly file: string
  /** `garden-beds`, which is also the URL's segment. */
  readonly folder: string
  /** `garden_beds` */
  readonly table: string
}

/** What a name on the command line may be made of. */
export const NAME = /^[a-z][a-z\d]*(?:[-_ ][a-z\d]+)*$/i

/** A model's key would hide these from the pages. `constructor` cannot be a field of the result. */
const TEMPLATE_NAMES = 'command constructor flash form locale message mvc problem record title url width'.split(' ')

/** The words of TypeScript and nunjucks, and the names that the generated files use for something else. */
const TAKEN =
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield and or not is none loop
  action db field id link old redirect request row rows values notice
  BigInt Call Command Date Generated Link MultiActionController Number Omit Paging Promise
  Redirect Selectable Tables Converted InferResult Insertable JoinedRow ReturnType fromRow toRow selectRows countPages`
    .split(/\s+/)
    .concat(TEMPLATE_NAMES)

/** Reads `GardenBed`, or a name with its own plural, such as `Octopus/Octopi`. */
export function namesOf(given: string): Names {
  const [singular = '', plural, ...more] = given.split('/')
  if (!NAME.test(singular) || !NAME.test(plural ?? singular) || more.length > 0 || given.length > 100) {
    throw new ConfigurationError(
      `${quote(given)} cannot name a resource. Use up to 100 of the letters A to Z and digits, as in Plant or GardenBed.`,
    )
  }
  const words = wordsOf(singular)
  if (words[0] === 'sqlite') throw new ConfigurationError('SQLite keeps the names that start with "sqlite" to itself.')
  if (words.join(' ') === 'multi action')
    throw new ConfigurationError('MultiActionController is taken. Choose another name.')
  if (plural !== undefined) return namesFrom(words, wordsOf(plural))
  const [others, last] = [words.slice(0, -1), words.at(-1)!]
  const likely = singularOf(last)
  if (likely !== undefined) {
    const name = pascalCase(words)
    throw new ConfigurationError(
      `${quote(given)} looks like a plural. Name one record, as in ${pascalCase([...others, likely])}. ` +
        `If ${name} is one record, add its plural, as in ${name}/${name}.`,
    )
  }
  return namesFrom(words, [...others, pluralOf(last)])
}

/** A name that is taken gets a suffix, so a resource `Class` has the variable `classRecord`. */
export function namesFrom(words: readonly string[], plurals: readonly string[]): Names {
  const free = (name: string, taken: readonly string[], suffix: string): string =>
    taken.includes(name) ? name + suffix : name
  const [singular, plural] = [camelCase(words), camelCase(plurals)]
  return {
    name: pascalCase(words),
    type: free(pascalCase(words), TAKEN, 'Record'),
    one: free(singular, TAKEN, 'Record'),
    queries: free(plural, [...TAKEN, singular, 'page', 'value'], 'Table'),
    // The pages have no use for the helper `message`, and a program expects that key.
    key: singular === 'message' ? singular : free(singular, TEMPLATE_NAMES, 'Record'),
    listKey: free(plural, [...TAKEN.filter((name) => !name.endsWith('s')), 'page', 'pageCount'], 'List'),
    noun: words.join(' '),
    nouns: plurals.join(' '),
    file: words.join('-'),
    folder: plurals.join('-'),
    table: plurals.join('_'),
  }
}
