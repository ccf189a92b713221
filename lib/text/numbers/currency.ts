import { canonicalLocale } from '../locale.js'

// `Intl` formats any currency but does not tell which one a country uses. These ISO 4217 codes start with their country's code.
const NATIONAL = `
  AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY
  COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS
  INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT
  MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR
  SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS
  VES VND VUV WST YER ZAR ZMW ZWG`

const SHARED = {
  AUD: 'CC CX HM KI NF NR TV',
  CHF: 'LI',
  DKK: 'FO GL',
  EUR: 'AD AT AX BE BG BL CY DE EE ES FI FR GF GP GR HR IE IT LT LU LV MC ME MF MQ MT NL PM PT RE SI SK SM TF VA YT',
  GBP: 'GG GS IM JE',
  ILS: 'PS',
  MAD: 'EH',
  NOK: 'BV SJ',
  NZD: 'CK NU PN TK',
  USD: 'AS BQ EC FM GU IO MH MP PR PW TC TL UM VG VI',
  XAF: 'CF CG CM GA GQ TD',
  XCD: 'AG AI DM GD KN LC MS VC',
  XCG: 'CW SX',
  XOF: 'BF BJ CI GW ML NE SN TG',
  XPF: 'NC PF WF',
}

const CURRENCIES = new Map([
  ...NATIONAL.trim()
    .split(/\s+/)
    .map((code) => [code.slice(0, 2), code] as const),
  ...Object.entries(SHARED).flatMap(([code, regions]) => regions.split(' ').map((region) => [region, code] as const)),
])

const WITHOUT_DECIMALS = 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF'.split(' ')
const WITH_THREE_DECIMALS = 'BHD IQD JOD KWD LYD OMR TND'.split(' ')

/** The decimals of a currency in ISO 4217, which Java prints. `Intl` rounds some, such as HUF, to whole units. */
export function decimalsOf(currency: string): number {
  if (WITHOUT_DECIMALS.includes(currency)) return 0
  return WITH_THREE_DECIMALS.includes(currency) ? 3 : 2
}

/** The locale with another currency, such as `EUR`, for `currencyOf`. */
export function withCurrency(locale: string, currency: string): string {
  return `${new Intl.Locale(canonicalLocale(locale) ?? 'en').baseName}-u-cu-${currency.toLowerCase()}`
}

/**
 * The currency that a locale names (`en-u-cu-eur`) or that its country uses (`de-CH`). A bare language has none, as in
 * Java: a guess would change what an amount means.
 */
export function currencyOf(locale: string): string | undefined {
  const tag = canonicalLocale(locale) ?? 'en'
  const named = /-u(?:-\w{2,8})*?-cu-([a-z]{3})\b/.exec(tag)?.[1]
  return named?.toUpperCase() ?? CURRENCIES.get(new Intl.Locale(tag).region ?? '')
}
