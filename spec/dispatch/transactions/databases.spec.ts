import assert from 'node:assert/strict'
import { request } from 'node:http'
import { it, type TestContext } from 'node:test'
import { action, Dispatcher, MultiActionController, type Call } from 'koa-multiaction'
import { connect, describeOnBothDatabases, serverProcess, withTables, type Database } from '../../support/databases.js'
import { gate, outline, until } from '../../support/forms.js'
import { serve, type Client } from '../../support/http.js'
import { describeWithPostgres } from '../../support/postgres.js'
import { club, TABLES } from './club.js'

const FORMS = ['/actions/join', '/simple', '/kept', '/phases', '/wizard', '/own']
const headers = { accept: 'text/html' }

async function start(t: TestContext, address: string, meanwhile?: (db: Database) => Promise<void>) {
  const db = connect(address, 2)
  t.after(() => db.root.destroy())
  const client = await serve(t, club(db, {}, async () => meanwhile?.(db)).middleware())
  const rows = async () => {
    if (db.pool) await until(() => db.pool!.idleCount === db.pool!.totalCount)
    const [members, visits] = [await db.query`select name from members`, await db.query`select path from visits`]
    return { members: members.map(({ name }) => name), visits: visits.length }
  }
  return { db, client, rows }
}

/** Opens a form. Its `send` gives the page that a browser ends on, or the redirect to `/joined`. */
async function open(client: Client, path: string) {
  const id = path.startsWith('/actions') || path === '/command' ? '' : (await client.get(path)).json.formId
  return async (values: string) => {
    const answer = await client.post(path, { form: `_form=${id}&_finish=&${values}`, headers })
    return answer.headers.location?.startsWith(path) ? client.get(answer.headers.location) : answer
  }
}

describeOnBothDatabases('a transaction', (newDatabase) => {
  it('commits what every kind of controller has written', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES))
    const paths = [...FORMS, '/command']
    for (const [index, path] of paths.entries()) {
      const { status, headers } = await (await open(client, path))(`name=m${index}`)
      assert.match(`${status} ${headers.location}`, /^30[23] \/joined$/, path)
    }
    assert.deepEqual(await rows(), { members: paths.map((_, index) => `m${index}`), visits: paths.length })
  })

  it('rolls back an error that a handler answers with 200', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES))
    assert.equal(outline(await client.post('/actions/join', { form: 'name=refused' })), '200 sorry')
    assert.deepEqual(await rows(), { members: [], visits: 0 })
  })

  it('rolls back what a hook wrote before the input proved bad, and shows the form', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES))
    for (const path of FORMS) {
      assert.equal(outline(await (await open(client, path))('name=far too long')), '422 form name:maxLength', path)
    }
    assert.equal((await client.post('/command', { form: 'name=' })).status, 422)
    assert.deepEqual(await rows(), { members: [], visits: 0 })
  })

  it('commits an action with errors: true that returns', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES))
    assert.equal(outline(await client.post('/actions/draft', { form: 'name=' })), '422 draft name:required')
    assert.equal((await rows()).visits, 1)
  })

  it('shows a value that a unique index refused at its field, as typed, and takes the form again', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES, "insert into members values ('ada', null)"))
    for (const [index, path] of FORMS.entries()) {
      const send = await open(client, path)
      const page = await send('name=ada')
      assert.equal(outline(page), '422 form name:taken', path)
      assert.deepEqual([page.json.command.name, page.json.typed.name, page.json.teams], ['ada', 'ada', []], path)
      assert.equal((await rows()).visits, index, path)
      assert.equal((await send(`name=m${index}`)).headers.location, '/joined', path)
    }
    for (const path of ['/actions/join', '/command']) {
      const { status, json } = await client.post(path, { json: { name: 'ada' } })
      assert.deepEqual([status, json.errors], [422, [{ field: 'name', code: 'taken', message: 'That name is taken' }]])
    }
  })

  it('shows nothing of the success when a deferred constraint fails at COMMIT', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES))
    const failed = await client.post('/actions/join', { form: 'name=ada&team=none' })
    assert.deepEqual(
      [failed.status, failed.headers.location, failed.headers['set-cookie']],
      [500, undefined, undefined],
    )
    assert.equal(client.errors.length, 1)

    await client.get('/actions/me')
    await client.post('/actions/join', { form: 'name=ada&team=none' })
    assert.equal((await client.get('/actions/me')).json.member, undefined)

    for (const [index, path] of FORMS.entries()) {
      const send = await open(client, path)
      assert.equal((await send(`name=m${index}&team=none`)).status, 500, path)
      assert.equal((await send(`name=m${index}`)).headers.location, '/joined', path)
    }
    assert.equal((await rows()).members.length, FORMS.length)
  })

  it('gives one of 50 requests on two servers the unique value, and the others a field error', async (t) => {
    const address = await newDatabase(t)(...TABLES)
    const servers = await Promise.all(
      [1, 2].map(() => serverProcess(t, new URL('club-server.ts', import.meta.url), address)),
    )
    const answers = await Promise.all(
      Array.from({ length: 50 }, (_, index) =>
        servers[index % 2]!.post('/actions/join', { form: 'name=ada', headers }),
      ),
    )
    const refused = answers.filter(({ status }) => status !== 303)
    assert.deepEqual(refused.map(outline), Array(49).fill('422 form name:taken'))
    assert.deepEqual(await (await start(t, address)).rows(), { members: ['ada'], visits: 1 })
  })

  it('holds no connection while copies of a kept form wait, or while a body is slow', async (t) => {
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES))
    const slow = [1, 2, 3].map(() => {
      const type = 'multipart/form-data; boundary=x'
      const upload = request(`${client.origin}/actions/join`, { method: 'POST', headers: { 'content-type': type } })
      upload.on('error', () => undefined).write('--x\r\nContent-Disposition: form-data; name="name"\r\n\r\nsl')
      return upload
    })
    const send = await open(client, '/kept')
    const answers = await Promise.all(Array.from({ length: 20 }, () => send('name=ada')))
    assert.deepEqual([...new Set(answers.map(({ headers }) => headers.location))], ['/joined'])
    for (const upload of slow) upload.destroy()
    assert.deepEqual(await rows(), { members: ['ada'], visits: 1 })
  })

  it('finishes the work of a client that has left, and frees its connection', async (t) => {
    const { reached, open: goOn, pass } = gate()
    const { client, rows } = await start(t, await newDatabase(t)(...TABLES), pass)
    const leaving = request(`${client.origin}/actions/join?name=ada`, { method: 'POST' }).on('error', () => undefined)
    leaving.end()
    await reached
    await new Promise((resolve) => leaving.destroy().once('close', resolve))
    goOn()
    await until(async () => (await rows()).members.length === 1)
    assert.equal((await client.post('/actions/join', { form: 'name=bob' })).status, 303)
  })
})

describeWithPostgres('a transaction on PostgreSQL', (postgres) => {
  it('fails a request whose connection is killed, and does not run its kept form again', async (t) => {
    const address = await withTables(await postgres.createDatabase(), TABLES)
    const other = connect(address)
    t.after(() => other.root.destroy())
    let kills = 2
    const { client, rows } = await start(t, address, async ({ query }) => {
      const [own] = await query`select pg_backend_pid() as pid`
      if (kills-- > 0) await other.query`select pg_terminate_backend(${own!['pid']}, 5000)`
    })
    assert.equal((await client.post('/actions/join', { form: 'name=ada' })).status, 500)
    const send = await open(client, '/kept')
    assert.equal((await send('name=ada')).status, 500)
    assert.equal(outline(await send('name=ada')), '422 form formInterrupted')
    assert.deepEqual(await rows(), { members: [], visits: 0 })
    assert.equal((await client.post('/actions/join', { form: 'name=ada' })).status, 303)
  })

  it('tries again under SERIALIZABLE, and loads the record anew', async (t) => {
    const tables = ['create table counters (count integer)', 'insert into counters values (0)']
    const { root, current, query } = connect(await withTables(await postgres.createDatabase(), tables))
    t.after(() => root.destroy())
    const bothHaveRead = gate()
    let loads = 0
    class Counter extends MultiActionController {
      async find() {
        const [row] = await query`select count from counters`
        if (++loads === 2) bothHaveRead.open()
        await bothHaveRead.pass()
        return { count: Number(row!['count']) }
      }
      @action({ load: 'find' })
      async add({ record }: Call<unknown, { count: number }>) {
        await query`update counters set count = ${record.count + 1}`
        return { count: record.count + 1 }
      }
    }
    const dispatcher = new Dispatcher({
      async transaction(work) {
        for (;;) {
          try {
            const serializable = root.transaction().setIsolationLevel('serializable')
            return await serializable.execute((trx) => current.run(trx, work))
          } catch (error) {
            if ((error as { code?: string }).code !== '40001') throw error
          }
        }
      },
    })
    const client = await serve(t, dispatcher.map('/*', new Counter()).middleware())
    const answers = await Promise.all([client.post('/add'), client.post('/add')])
    assert.deepEqual([answers.map(({ json }) => json.count).sort((a, b) => a - b), loads], [[1, 2], 3])
  })
})
