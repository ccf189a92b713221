import type { DispatcherConfig } from '../../../dispatch/config.js'
import { table, type Outcome } from '../outcome.js'
import { checkDates } from './check-dates.js'
import { checkFormats } from './check-formats.js'
import { checkGuards, checkLogin } from './check-guards.js'
import { checkHooks } from './check-hooks.js'
import { checkMappings } from './check-mappings.js'
import { checkMessages } from './check-messages.js'
import { checkTemplates } from './check-templates.js'
import { checkDefaultViews, checkViews } from './check-views.js'
import { verdictOn } from './findings.js'
import { sampleBinders } from './sample-request.js'

/** The command `check`. Where there are templates, it lists the default views before its findings. */
export async function check(config: DispatcherConfig, isStrict: boolean): Promise<Outcome> {
  const defaults = await checkDefaultViews(config)
  const binders = await sampleBinders(config)
  const findings = [
    checkTemplates(config),
    await checkViews(config),
    defaults.findings,
    checkMappings(config),
    checkHooks(config),
    checkMessages(config),
    checkDates(config, binders),
    checkGuards(config, binders),
    await checkLogin(config),
    await checkFormats(config),
  ]
  const verdict = verdictOn(findings.flat(), isStrict)
  if (defaults.rows.length === 0) return verdict
  const rows = defaults.rows.map(({ controller, action, pattern, view, isMissing }) => [
    `${controller}.${action}`,
    pattern,
    isMissing ? `${view} (no template)` : view,
  ])
  return {
    ...verdict,
    data: { ...(verdict.data as object), defaultViews: defaults.rows },
    text: `${table([['ACTION', 'MAPPED AT', 'DEFAULT VIEW'], ...rows])}\n\n${verdict.text}`,
  }
}
