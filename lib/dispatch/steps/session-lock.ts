import type { Invocation } from '../invocation.js'

/**
 * Has the requests of one session run one at a time. Each sees the session as the one before it left it, and stores its
 * own changes before the next one starts. It gives `false` if there is no session, and so no lock.
 */
export async function lockSession(invocation: Invocation): Promise<boolean> {
  const { request } = invocation
  const session = await request.session({ create: false })
  const { sessions } = request
  if (!session || !sessions) return false
  await invocation.hold(session.turnKey, () => sessions.commit())
  await sessions.refresh()
  return true
}
