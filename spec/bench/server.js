// One side of a comparison: `server.js <peer> <app> [size] [--unbatched]`. It reports its port, then takes orders from its parent.
import { once } from 'node:events'

const [peer, app, size] = process.argv.slice(2)
const apps = await import(`./peers/${peer}.js`)
const server = await apps[app](Number(size))
await once(server.listen(0, '127.0.0.1'), 'listening')

let inspector
const orders = {
  usage() {
    const { user, system } = process.cpuUsage()
    return { cpu: user + system, rss: process.memoryUsage.rss() }
  },
  async startProfile() {
    const { Session } = await import('node:inspector/promises')
    inspector = new Session()
    inspector.connect()
    await inspector.post('Profiler.enable')
    await inspector.post('Profiler.setSamplingInterval', { interval: 250 })
    return inspector.post('Profiler.start')
  },
  stopProfile: () => inspector.post('Profiler.stop'),
}

process.on('message', async (order) => process.send(await orders[order]()))
process.on('disconnect', () => process.exit())
process.send({ port: server.address().port })
