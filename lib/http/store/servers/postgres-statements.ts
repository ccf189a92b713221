/*
 * The SQL that a PostgresStore runs. Each is one statement, so it is atomic without holding a connection, and all times
 * are the database's. Results are text, which no type parser of the application's can change.
 *
 * The table has three kinds of rows. `<hash>` is the SHA-256 of a key, in hex.
 *   <hash>                a value
 *   lock:<hash>           a lock, with its `holder`
 *   lock:<hash>:<holder>  a waiter for that lock, with the time at which it `arrived`
 */

export const TABLE = 'multiaction_store'

/** Two `create table if not exists` at once can both try to create it, so they take turns. */
export const CREATE: string = `
select pg_advisory_xact_lock(hashtext('${TABLE}'));
create table if not exists ${TABLE} (
  key text collate "C" primary key,
  value bytea,
  expires timestamptz not null,
  holder text,
  arrived timestamptz
)`

const fromNow = (milliseconds: string): string => `now() + ${milliseconds}::float8 * interval '1 millisecond'`

/** $1: the key. */
export const GET: string = `select encode(value, 'base64') as text from ${TABLE} where key = $1 and expires > now()`

/**
 * Has a row if the locks $2 still belong to the holders $3. No one can take those locks until the statement has ended.
 * The three writes below start with it, and give no row if it has none.
 */
const FENCE = `with fence as (
  select from (select from ${TABLE} where key = any($2::text[]) and holder = any($3::text[]) for share) as held
  having count(*) = cardinality($2::text[])
)`

/** $1: the key. $4: the value. $5: its lifetime. */
export const SET: string = `${FENCE}
insert into ${TABLE} (key, value, expires) select $1::text, $4::bytea, ${fromNow('$5')} from fence
on conflict (key) do update set value = excluded.value, expires = excluded.expires
returning null as text`

/** $1: the key. */
export const DELETE: string = `${FENCE},
deleted as (delete from ${TABLE} where key = $1 and exists (select from fence))
select null as text from fence`

const OLD_VALUE = 'case when stored.expires > now() then stored.value end'
const IS_EXPECTED = `${OLD_VALUE} is not distinct from $6`

/**
 * Writes if the key holds $6, and gives what it held. Only an upsert sees a row that another connection has just
 * inserted, so it always writes the row, and `holder` tells whether the value changed. No value is a null.
 *
 * $1: the key. $4: the value. $5: its lifetime. $6: the expected value. $7: an id of this call.
 */
export const EXCHANGE: string = `${FENCE}
insert into ${TABLE} as stored (key, value, expires, holder)
select $1::text, case when $6::bytea is null then $4::bytea end, ${fromNow('$5')}, case when $6 is null then $7::text end
from fence
on conflict (key) do update set
  value = case when ${IS_EXPECTED} then $4 else stored.value end,
  expires = case when ${IS_EXPECTED} then excluded.expires else stored.expires end,
  holder = case when ${IS_EXPECTED} then $7 end
returning encode(case when holder = $7 then $6 else ${OLD_VALUE} end, 'base64') as text`

const WAITER = `$1::text || ':' || $2::text`

/**
 * Takes a lock if it is free and no one has waited for longer, and gives a row. Otherwise it notes the waiter.
 *
 * $1: the lock. $2: the holder. $3: the lease. $4: minus the time waited so far. $5: how long a waiter's place is kept.
 */
export const TAKE: string = `with place as (
  select coalesce((select arrived from ${TABLE} where key = ${WAITER}), ${fromNow('$4')}) as arrived
), taken as (
  insert into ${TABLE} as stored (key, holder, expires) select $1, $2, ${fromNow('$3')} from place
  where not exists (
    select from ${TABLE} as other
    where key >= $1 and key < $1 || ';' and expires > now() and (key = $1 or other.arrived < place.arrived)
  )
  on conflict (key) do update set holder = excluded.holder, expires = excluded.expires where stored.expires <= now()
  returning holder
), served as (
  delete from ${TABLE} where key = ${WAITER} and exists (select from taken)
), waiting as (
  insert into ${TABLE} (key, holder, arrived, expires)
  select ${WAITER}, $2, arrived, ${fromNow('$5')} from place where not exists (select from taken)
  on conflict (key) do update set expires = excluded.expires
)
select holder as text from taken`

/** $1: the lock. $2: the holder. $3: the lease. */
export const RENEW: string = `update ${TABLE} set expires = ${fromNow('$3')} where key = $1 and holder = $2`

/** Frees a lock, or leaves its queue. $1: the lock. $2: the holder. */
export const RELEASE: string = `delete from ${TABLE} where key in ($1::text, ${WAITER}) and holder = $2`

/** Removes at most $1 expired rows, and gives their number. It waits for no one. */
export const SWEEP: string = `with swept as (
  delete from ${TABLE}
  where key = any(array(select key from ${TABLE} where expires <= now() limit $1 for update skip locked))
  returning key
)
select count(*)::text as text from swept`
