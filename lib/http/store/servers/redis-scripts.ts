// The Lua that a RedisStore runs. A client may send a script again after it has reconnected, so each can run twice.

/**
 * Takes a lock if it is free and no one has waited for longer, and gives the fencing token: Redis's time in microseconds.
 * Otherwise it notes the waiter in the queue, as `<arrival> <expiry>`. A waiter that stops asking expires.
 *
 * KEYS: the lock, its queue. ARGV: the holder's id, the lease, the time waited so far, how long a waiter's place is kept.
 */
export const TAKE = `
if redis.replicate_commands then redis.replicate_commands() end
local time = redis.call('time')
local now = time[1] * 1000 + time[2] / 1000
local holder = redis.call('get', KEYS[1])
if holder ~= ARGV[1] then
  local arrival = tonumber(string.match(redis.call('hget', KEYS[2], ARGV[1]) or '', '%S+') or now - ARGV[3])
  local mustWait = holder
  local queue = redis.call('hgetall', KEYS[2])
  for i = 1, #queue, 2 do
    local arrived, expires = string.match(queue[i + 1], '(%S+) (%S+)')
    if tonumber(expires) < now then redis.call('hdel', KEYS[2], queue[i])
    elseif tonumber(arrived) < arrival then mustWait = true end
  end
  if mustWait then
    redis.call('hset', KEYS[2], ARGV[1], string.format('%.3f %.0f', arrival, now + ARGV[4]))
    redis.call('pexpire', KEYS[2], ARGV[4])
    return ''
  end
  redis.call('hdel', KEYS[2], ARGV[1])
end
redis.call('set', KEYS[1], ARGV[1], 'px', ARGV[2])
return time[1] .. string.format('%06d', time[2])`

/** Extends a lease that is still ours, and gives 1. KEYS: the lock. ARGV: the holder's id, the lease. */
export const RENEW = `
if redis.call('get', KEYS[1]) ~= ARGV[1] then return 0 end
return redis.call('pexpire', KEYS[1], ARGV[2])`

/** Frees a lock that is still ours, or leaves its queue. KEYS: the lock, its queue. ARGV: the holder's id. */
export const RELEASE = `
if redis.call('get', KEYS[1]) == ARGV[1] then return redis.call('del', KEYS[1]) end
return redis.call('hdel', KEYS[2], ARGV[1])`

/** What the two scripts below fail with. */
export const LOCK_LOST = 'LOCKLOST'

/** A command that only the two scripts below know. Its arguments: the expected text, the new one, and its lifetime. */
export const EXCHANGE = 'EXCHANGE'

/**
 * Runs the command ARGV[1] on KEYS[1], with the arguments from `first` on. For `EXCHANGE`, a text has `=` before it, and
 * an empty argument stands for no value.
 */
const RUN = (first: string): string => `
if ARGV[1] ~= '${EXCHANGE}' then return redis.call(ARGV[1], KEYS[1], unpack(ARGV, ${first})) end
local expected, text, lifetime = unpack(ARGV, ${first})
local before = redis.call('get', KEYS[1])
if (before and '=' .. before or '') ~= expected then return before end
if text == '' then redis.call('del', KEYS[1]) else redis.call('set', KEYS[1], string.sub(text, 2), 'px', lifetime) end
return before`

/** Runs a command if every lock is still ours. KEYS: the key, the locks. ARGV: the command, the holders' ids, arguments. */
export const IF_HELD = `
for i = 2, #KEYS do
  if redis.call('get', KEYS[i]) ~= ARGV[i] then return redis.error_reply('${LOCK_LOST} ' .. i) end
end
${RUN('#KEYS + 1')}`

/**
 * For a cluster, where a lock and a key lie on different nodes. Beside the key, its fence remembers the highest token of
 * each lock under which the key was read or written. A command with a lower token is refused.
 *
 * KEYS: the key, its fence. ARGV: the command, the fence's lifetime, the number of locks, their names and tokens, arguments.
 */
export const IF_LATEST = `
local last = 3 + 2 * ARGV[3]
for i = 4, last, 2 do
  if tonumber(redis.call('hget', KEYS[2], ARGV[i]) or 0) > tonumber(ARGV[i + 1]) then
    return redis.error_reply('${LOCK_LOST} ' .. i)
  end
end
for i = 4, last, 2 do redis.call('hset', KEYS[2], ARGV[i], ARGV[i + 1]) end
redis.call('pexpire', KEYS[2], ARGV[2])
${RUN('last + 1')}`

/** A read that no client takes to a replica. KEYS: the key. */
export const GET = "return redis.call('get', KEYS[1])"
