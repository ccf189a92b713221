// The entry for `require`. It is the same module, so that a class from one is the class from the other.
import all = require('./index.js')
export = all
