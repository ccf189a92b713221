import { sentences as calendar } from '../commands/kinds/calendar.js'
import { sentences as choices } from '../commands/kinds/choices.js'
import { sentences as containers } from '../commands/kinds/containers.js'
import { sentences as dates } from '../commands/kinds/dates.js'
import { sentences as file } from '../commands/kinds/file.js'
import { sentences as numbers } from '../commands/kinds/numbers.js'
import { sentences as reference } from '../commands/kinds/reference.js'
import { sentences as text } from '../commands/kinds/text.js'
import type { Sentences } from '../commands/kinds/kind.js'

const SENTENCES: Sentences = {
  ...calendar,
  ...choices,
  ...containers,
  ...dates,
  ...file,
  ...numbers,
  ...reference,
  ...text,
  invalid: {
    en: '{0} is not valid',
    de: '{0} ist ungültig',
    zh: '{0}无效',
  },
  invalidForm: {
    en: 'The form is not valid',
    de: 'Das Formular ist ungültig',
    zh: '表单无效',
  },
  required: {
    en: '{0} is required',
    de: '{0} ist erforderlich',
    zh: '{0}不能为空',
  },
  typeMismatch: {
    en: '{0} is not valid',
    de: '{0} ist ungültig',
    zh: '{0}无效',
  },
  formExpired: {
    en: 'This form has expired. Check what you entered and send it again.',
    de: 'Dieses Formular ist abgelaufen. Bitte prüfen Sie Ihre Angaben und senden Sie es erneut.',
    zh: '此表单已过期。请检查所填内容后重新提交。',
  },
  formSubmitted: {
    en: 'This form was already sent. Send it again only if you want to submit it a second time.',
    de: 'Dieses Formular wurde bereits gesendet. Senden Sie es nur erneut, wenn Sie das beabsichtigen.',
    zh: '此表单已经提交过。如确需再次提交，请重新发送。',
  },
  formInterrupted: {
    en: 'Sending this form was interrupted, and it may have gone through. Check before you send it again.',
    de: 'Das Senden wurde unterbrochen, war aber vielleicht erfolgreich. Bitte prüfen Sie das zuerst.',
    zh: '提交过程被中断，但可能已经成功。请先确认再重新提交。',
  },
  formRestarted: {
    en: 'This form has expired, and your earlier answers are gone. Please start again.',
    de: 'Dieses Formular ist abgelaufen, und Ihre bisherigen Angaben sind verloren. Bitte beginnen Sie von vorn.',
    zh: '此表单已过期，之前填写的内容已丢失。请重新开始。',
  },
  rowLegend: { en: '{0} {1}', de: '{0} {1}', zh: '{0} {1}' },
  newRowLegend: { en: '{0}: new entry', de: '{0}: neuer Eintrag', zh: '{0}：新增一项' },
  removeRow: { en: 'Remove', de: 'Entfernen', zh: '删除' },
  yesChoice: { en: 'Yes', de: 'Ja', zh: '是' },
  noChoice: { en: 'No', de: 'Nein', zh: '否' },
  blankChoice: { en: 'None', de: 'Keine Angabe', zh: '无' },
  errorSummary: {
    en: 'Please correct the following',
    de: 'Bitte korrigieren Sie Folgendes',
    zh: '请更正以下问题',
  },
  moreErrors: {
    en: 'Further errors, not shown: {0}',
    de: 'Weitere, nicht angezeigte Fehler: {0}',
    zh: '另有 {0} 个错误未显示',
  },
}

/**
 * The sentences for our own codes, by language. `{0}` is the field's label and `{1}` the limit or an example.
 * A code is looked up with the kind of field or the format (`typeMismatch.date`), then alone.
 */
export const BUILT_IN: Readonly<Record<string, Readonly<Record<string, string>>>> = Object.fromEntries(
  (['en', 'de', 'zh'] as const).map((language) => [
    language,
    Object.fromEntries(Object.entries(SENTENCES).map(([code, sentence]) => [code, sentence[language]])),
  ]),
)
