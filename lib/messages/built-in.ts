import { sentences as calendar } from '../commands/kinds/calendar.js'
import { sentences as choices } from '../commands/kinds/choices.js'
import { sentences as containers } from '../commands/kinds/containers.js'
import { sentences as dates } from '../commands/kinds/dates.js'
import { sentences as file } from '../commands/kinds/file.js'
import type { Sentences } from '../commands/kinds/kind.js'
import { sentences as numbers } from '../commands/kinds/numbers.js'
import { sentences as reference } from '../commands/kinds/reference.js'
import { sentences as text } from '../commands/kinds/text.js'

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
  notAllowed: {
    en: 'You may not change {0}',
    de: 'Sie dürfen {0} nicht ändern',
    zh: '您无权更改{0}',
  },
  holdsNotAllowed: {
    en: 'This change to {0} would remove a value that you may not change',
    de: 'Diese Änderung an {0} würde einen Wert entfernen, den Sie nicht ändern dürfen',
    zh: '对{0}的此项更改会删除您无权更改的值',
  },
  requiredNotAllowed: {
    en: '{0} is required, but you may not set it. Ask someone who may.',
    de: '{0} ist erforderlich, aber Sie dürfen es nicht festlegen. Bitte wenden Sie sich an jemanden, der das darf.',
    zh: '{0}不能为空，但您无权设置。请联系有权限的人。',
  },
  typeMismatch: {
    en: '{0} is not valid',
    de: '{0} ist ungültig',
    zh: '{0}无效',
  },
  'typeMismatch.json': {
    en: '{0} must be valid JSON, without very long numbers or very deep nesting',
    de: '{0} muss gültiges JSON sein, ohne sehr lange Zahlen oder sehr tiefe Verschachtelung',
    zh: '{0}必须是有效的 JSON，且数字不能过长、嵌套不能过深',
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
  formChanged: {
    en: 'Your answers were changed in another tab or on another page, so nothing was sent yet. Check them here, and send the form again.',
    de: 'Ihre Angaben wurden in einem anderen Tab oder auf einer anderen Seite geändert, daher wurde noch nichts gesendet. Bitte prüfen Sie sie hier und senden Sie das Formular erneut.',
    zh: '您填写的内容已在其他标签页或页面中被更改，因此尚未提交。请在此检查后重新提交。',
  },
  formRestarted: {
    en: 'This form has expired, and your earlier answers are gone. Please start again.',
    de: 'Dieses Formular ist abgelaufen, und Ihre bisherigen Angaben sind verloren. Bitte beginnen Sie von vorn.',
    zh: '此表单已过期，之前填写的内容已丢失。请重新开始。',
  },
  formIncomplete: {
    en: 'Nothing was saved, because this page was out of date. Check what you entered and send it again.',
    de: 'Es wurde nichts gespeichert, weil diese Seite veraltet war. Bitte prüfen Sie Ihre Angaben und senden Sie sie erneut.',
    zh: '此页面已过时，因此未保存任何内容。请检查所填内容后重新提交。',
  },
  loginEnded: {
    en: 'Your login had ended, so this form has not been saved yet. Check it and send it again.',
    de: 'Ihre Anmeldung war abgelaufen, daher ist dieses Formular noch nicht gespeichert. Bitte prüfen Sie es und senden Sie es erneut.',
    zh: '您的登录已失效，因此此表单尚未保存。请检查后重新提交。',
  },
  recordChanged: {
    en: 'This was changed while you were editing it, by someone else or in another tab. Your changes are not saved yet. The form now shows them together with the other changes, and saving again stores what you see.',
    de: 'Während Ihrer Bearbeitung wurde dieser Eintrag geändert, daher sind Ihre Änderungen noch nicht gespeichert. Das Formular zeigt sie jetzt zusammen mit den anderen Änderungen. Bitte prüfen Sie es und speichern Sie erneut, um das Gezeigte zu übernehmen.',
    zh: '在您编辑期间，此记录已被更改，因此您的修改尚未保存。表单现已同时显示您的修改和其他修改。请检查后再次保存，以保留当前显示的内容。',
  },
  recordChangedSummary: {
    en: 'Not saved yet. Please check, and save again',
    de: 'Noch nicht gespeichert. Bitte prüfen und erneut speichern',
    zh: '尚未保存，请检查后再次保存',
  },
  recordChangedSincePage: {
    en: 'This was changed after your page was loaded, so nothing was done. Go back, reload the page and try again.',
    de: 'Dieser Eintrag wurde nach dem Laden Ihrer Seite geändert, daher ist nichts geschehen. Bitte gehen Sie zurück, laden Sie die Seite neu und versuchen Sie es noch einmal.',
    zh: '此记录在页面加载后已被更改，因此未执行任何操作。请返回并刷新页面后重试。',
  },
  changedMeanwhile: {
    en: '{0}: this was meanwhile changed to “{1}”. Saving replaces that with what you entered.',
    de: '{0} wurde inzwischen zu „{1}“ geändert. Beim Speichern wird das durch Ihre Eingabe ersetzt.',
    zh: '{0}已在此期间被改为“{1}”。保存后将被您输入的内容替换。',
  },
  clearedMeanwhile: {
    en: '{0}: this was meanwhile emptied. Saving puts in what you entered.',
    de: '{0} wurde inzwischen geleert. Beim Speichern wird Ihre Eingabe eingetragen.',
    zh: '{0}已在此期间被清空。保存后将写入您输入的内容。',
  },
  rowRemovedMeanwhile: {
    en: 'A row that you changed was meanwhile removed: “{1}”. Saving adds it again.',
    de: 'Eine von Ihnen geänderte Zeile wurde inzwischen entfernt: „{1}“. Beim Speichern wird sie wieder hinzugefügt.',
    zh: '您修改的一行已在此期间被删除：“{1}”。保存后将重新添加。',
  },
  removedRowChanged: {
    en: 'A row that you removed was meanwhile changed to “{1}”. Saving removes it.',
    de: 'Eine von Ihnen entfernte Zeile wurde inzwischen zu „{1}“ geändert. Beim Speichern wird sie entfernt.',
    zh: '您删除的一行已在此期间被改为“{1}”。保存后将删除该行。',
  },
  typedHeading: {
    en: 'What you entered was not saved. You can copy it from here.',
    de: 'Ihre Eingaben wurden nicht gespeichert. Sie können sie von hier kopieren.',
    zh: '您输入的内容未被保存。可以从这里复制。',
  },
  listSort: { en: 'Order', de: 'Sortierung', zh: '排序' },
  listPage: { en: 'Page', de: 'Seite', zh: '页码' },
  listSize: { en: 'Page size', de: 'Seitengröße', zh: '每页条数' },
  filtersLabel: { en: 'Filters', de: 'Filter', zh: '筛选条件' },
  applyFilters: { en: 'Search', de: 'Suchen', zh: '搜索' },
  clearFilters: { en: 'Clear', de: 'Zurücksetzen', zh: '清除' },
  pagerLabel: { en: 'Pages', de: 'Seiten', zh: '分页' },
  pageNumber: { en: '{0}', de: '{0}', zh: '{0}' },
  pageLabel: { en: 'Page {0}', de: 'Seite {0}', zh: '第 {0} 页' },
  previousPage: { en: 'Previous', de: 'Zurück', zh: '上一页' },
  nextPage: { en: 'Next', de: 'Weiter', zh: '下一页' },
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
