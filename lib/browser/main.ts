// The script that `mvc.script()` loads. After a change in this folder, run `npm run script`.
import { repeatChanges, watchChanges } from './back.js'
import { enhancePickers, watchPickers } from './combobox.js'
import { reloadDependents, watchDependents } from './dependents.js'
import { focusSummary, renewKeys, showChosenMembers, watchConfirmations } from './forms.js'
import { on } from './page.js'
import { enhanceRows, watchRows } from './rows.js'

/** Within `:where()`, so that any rule of the site's own wins. A constructed sheet needs no leave from a CSP. */
const STYLE = `
:where(.picker){position:relative;display:block}
:where(.picker-list,.picker-list>*){display:block}
:where(.picker-list){position:absolute;z-index:10;box-sizing:border-box;min-width:min(16em,100%);max-width:100%;max-height:15em;overflow-y:auto;overflow-wrap:anywhere;border:1px solid GrayText;background:Canvas;color:CanvasText}
:where(.picker-list>*){padding:.4em .6em;cursor:pointer}
:where(.picker-list>:hover,.picker-list>[aria-selected]){background:CanvasText;color:Canvas;forced-color-adjust:none}
:where(.picker-status){display:block}
:where([aria-expanded=true]~.picker-status){position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)}
.picker-list[hidden],[data-member][hidden]{display:none!important}`

const STARTED = Symbol.for('koa-multiaction')

function enhance(): void {
  enhancePickers()
  enhanceRows()
  showChosenMembers()
  focusSummary()
}

function restore(): void {
  renewKeys()
  showChosenMembers()
  reloadDependents()
}

function start(): void {
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(STYLE)
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet]

  watchConfirmations()
  watchChanges()
  watchPickers()
  watchDependents()
  watchRows()
  on('change', 'input[type=radio]', showChosenMembers)
  on('reset', 'form', () => setTimeout(showChosenMembers))
  // This sees what Turbo, htmx and a new row bring.
  new MutationObserver(enhance).observe(document.documentElement, { childList: true, subtree: true })
  enhance()

  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  addEventListener('pageshow', ({ persisted }) => {
    // A browser puts back what was typed after the script has run.
    if (!persisted && navigation?.type === 'back_forward') setTimeout(() => void repeatChanges())
    if (persisted || navigation?.type === 'back_forward') setTimeout(restore)
  })
  let isRestoring = false
  addEventListener('turbo:visit', (event) => {
    isRestoring = (event as CustomEvent<{ action: string }>).detail.action === 'restore'
  })
  addEventListener('turbo:load', () => isRestoring && restore())
  addEventListener('htmx:historyRestore', restore)
}

// Two dispatchers on one site serve the script under two URLs.
if (!(STARTED in window)) {
  Object.assign(window, { [STARTED]: true })
  start()
}
