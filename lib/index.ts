export { ConfigurationError, NoSuchActionError, RequestError, SessionRequiredError, StoreError } from './errors.js'
