// A process with a FileStore: `file-store-process.ts <folder> <task>`. It prints a line when it has done its task.
import { FileStore } from 'koa-multiaction'

const [folder, task] = process.argv.slice(2) as [string, 'read' | 'hold' | 'churn']
const store = new FileStore(folder)

if (task === 'read') console.log(await store.get('a').catch((error: Error) => error.message))
else {
  await store.set('a', 'kept', 60)
  process.stdin.on('end', () => process.exit()).resume()
  for (let round = 0; task === 'churn'; round++) {
    await Promise.all(['x', 'y', 'z'].map((key) => store.set(key, String(round % 10).repeat(2_000_000), 60)))
    if (round === 0) console.log('ready')
  }
  console.log('ready')
}
