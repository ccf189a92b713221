export { ConfigurationError, NoSuchActionError, RequestError, SessionRequiredError, StoreError } from './errors.js'
export { AntPattern } from './text/ant-pattern.js'
export { parseProperties } from './text/properties.js'
