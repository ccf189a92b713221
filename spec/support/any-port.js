// Preloaded into an example, so that its `listen(3000)` takes a free loopback port, which is printed. The server keeps
// the process alive only under KEEP_LISTENING.
import { Server } from 'node:http'

const listen = Reflect.get(Server.prototype, 'listen')
Server.prototype.listen = function (...args) {
  this.once('listening', () => console.log(`http://127.0.0.1:${this.address().port}`))
  if (!process.env.KEEP_LISTENING) this.unref()
  return listen.call(this, 0, '127.0.0.1', ...args.filter((one) => typeof one === 'function'))
}
