// `start-up.js <peer> <controllers>`: the CPU time, in a fresh process, to load a framework and to start an application.
// Each controller has five actions, five mappings and a command of its own, and must then answer a post.
import { once } from 'node:events'
import { bytesOf, checkAnswer, Connection } from './load.js'

function milliseconds() {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

const [peer, count] = [process.argv[2], Number(process.argv[3])]
const began = milliseconds()
const { application } = await import(`./peers/start-up/${peer}.js`)
const imported = milliseconds()

const server = (await application(count)).listen(0, '127.0.0.1')
await once(server, 'listening')
const listening = milliseconds()

// Work that is put off until a controller's first request is start-up too.
const connection = await Connection.open(server.address().port)
const headers = { 'content-type': 'application/x-www-form-urlencoded' }
for (let index = 0; index < count; index++) {
  const request = { method: 'POST', path: `/area${index}/save`, headers, body: 'name=Lamp&stock=3' }
  const answer = await connection.send(bytesOf(request))
  checkAnswer(request.path, answer, { status: 200, type: 'application/json', body: { stock: 3 } })
}

process.on('disconnect', () => process.exit())
const end = milliseconds()
process.send({ load: imported - began, start: listening - imported, firstPosts: end - listening, all: end - began })
