import { scrypt, timingSafeEqual } from 'node:crypto'

/** A salt and an scrypt hash for each name, both in base64. A real application keeps them in its database. */
const ACCOUNTS = new Map([
  ['demo', { salt: 'eIZTTt6OtIsjj1us27WYyg==', hash: 'F26++TbqoxRu+wyHN6jF0YtTozWmsSttR2sn0XLwY1U=' }],
  ['reporter', { salt: 'v0RUhqAq/U3tPaKcnleX5g==', hash: 'WZUxGlJzvisxmyDia4N4ILvaD5Qs4KfUwo8w6qjPsgM=' }],
])

const NOBODY = { salt: '', hash: Buffer.alloc(32).toString('base64') }

/** Each check fills 16 MB of memory five times over. */
const COST = { N: 2 ** 14, r: 8, p: 5 }

/** An unknown name costs as much time as a known one, so that the answer does not tell which names exist. */
export async function passwordMatches(username: string, password: string): Promise<boolean> {
  const { salt, hash } = ACCOUNTS.get(username) ?? NOBODY
  const key = await new Promise<Buffer>((resolve, reject) => {
    scrypt(password, Buffer.from(salt, 'base64'), 32, COST, (error, key) => (error ? reject(error) : resolve(key)))
  })
  return timingSafeEqual(key, Buffer.from(hash, 'base64'))
}
