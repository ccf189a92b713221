import { createDispatcher } from './application.js'

/** For the command line's `routes`, `check` and `openapi`. Importing it opens no port and no database. */
export default createDispatcher()
