// Each runs atomically and reads Redis's clock. ../memory/counters.ts explains the sums.
// ./probe.ts tries every command that they call. Users' ACLs list those, so add one only if you must.

/** KEYS: the counter. ARGV: microseconds per unit, burst, cost. */
const throttle = `
local time = redis.call('TIME')
local now = time[1] * 1e6 + time[2]
local spacing, burst, cost = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local mayOwe = math.max(burst - cost, 0)
local owed = math.max((tonumber(redis.call('GET', KEYS[1])) or 0) - now, 0) / spacing
local allowed = owed <= mayOwe + 1e-6
if allowed then
  owed = owed + cost
  local lifetime = math.ceil(owed * spacing / 1000) + 1
  redis.call('SET', KEYS[1], string.format('%.2f', now + owed * spacing), 'PX', lifetime)
end
local wait = owed > mayOwe + 1e-6 and owed - mayOwe or owed
return { allowed and 1 or 0, math.max(math.floor(burst - owed + 1e-6), 0), math.ceil(wait * spacing / 1000) }
`;

/** KEYS: a rate limit's counter. ARGV: the microseconds to give back. */
const unthrottle = `
local due, left = tonumber(redis.call('GET', KEYS[1])), redis.call('PTTL', KEYS[1])
if due and left > 0 then
  redis.call('SET', KEYS[1], string.format('%.2f', due - ARGV[1]), 'PX', left)
end
`;

/** KEYS: the counters. ARGV: check, take or refund; then allow, cost, window and reset for each. */
const spend = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local quotas, fits = {}, true
for index, key in ipairs(KEYS) do
  local at = index * 4 - 2
  local kept = redis.call('HMGET', key, 'used', 'first', 'windowEnd', 'clearAt')
  local quota = {
    key = key, allow = tonumber(ARGV[at]), cost = tonumber(ARGV[at + 1]), reset = tonumber(ARGV[at + 3]),
    used = tonumber(kept[1]) or 0, first = tonumber(kept[2]) or now,
    windowEnd = tonumber(kept[3]) or 0, clearAt = tonumber(kept[4]) or 0,
  }
  if now >= quota.clearAt then
    quota.opens, quota.used = true, 0
    if now >= quota.windowEnd then quota.windowEnd = now + ARGV[at + 2] end
    quota.clearAt = quota.windowEnd
    if quota.reset > 0 then
      quota.clearAt = math.min(quota.windowEnd, now + quota.reset - (now - quota.first) % quota.reset)
    end
  end
  quota.allowed = quota.cost <= math.max(quota.allow - quota.used, 0)
  fits = fits and quota.allowed
  quotas[index] = quota
end
local balances = {}
for index, quota in ipairs(quotas) do
  if ARGV[1] == 'take' and fits then
    quota.used = quota.used + quota.cost
    redis.call('HSET', quota.key, 'used', quota.used, 'first', quota.first,
      'windowEnd', quota.windowEnd, 'clearAt', quota.clearAt)
    if quota.opens then redis.call('PEXPIREAT', quota.key, quota.windowEnd + quota.reset) end
  elseif ARGV[1] == 'refund' and not quota.opens then
    quota.used = math.max(quota.used - quota.cost, 0)
    redis.call('HSET', quota.key, 'used', quota.used)
  end
  balances[index] = { quota.allowed and 1 or 0, math.max(quota.allow - quota.used, 0), quota.clearAt - now }
end
return balances
`;

/** KEYS and ARGV: those of `throttle`, then those of `spend`, which runs only if the first had room. */
const throttleAndSpend = `
local rate = (function() ${throttle} end)()
if rate[1] == 0 then return { rate } end
local quotas = (function(KEYS, ARGV) ${spend} end)({ unpack(KEYS, 2) }, { unpack(ARGV, 4) })
return { rate, unpack(quotas) }
`;

/**
 * KEYS: tags. ARGV: a token never used before, and how long the tags must last. Gives their tokens.
 * Deleting a tag invalidates it, so one that expires or is evicted can only cause a miss.
 */
const tokens = `
local lifetime, tokens = tonumber(ARGV[2]), {}
for index, key in ipairs(KEYS) do
  tokens[index] = redis.call('GET', key)
  if not tokens[index] then
    tokens[index] = ARGV[1]
    redis.call('SET', key, ARGV[1], 'PX', lifetime + 10000)
  elseif redis.call('PTTL', key) < lifetime then
    redis.call('PEXPIRE', key, lifetime + 10000)
  end
end
return table.concat(tokens, ' ')
`;

/** KEYS: a cached reply. Gives the milliseconds that it has left, and its bytes. */
const entry = `return { redis.call('PTTL', KEYS[1]), redis.call('GET', KEYS[1]) or '' }`;

/**
 * KEYS: an idempotency record. ARGV: owner, fingerprint, reply or nothing, and lifetime. Gives the
 * first three of a record that is in the way.
 */
const claim = `
local kept = redis.call('HMGET', KEYS[1], 'owner', 'fingerprint', 'reply')
if kept[1] and (kept[1] ~= ARGV[1] or kept[3] ~= '') then return kept end
redis.call('HSET', KEYS[1], 'owner', ARGV[1], 'fingerprint', ARGV[2], 'reply', ARGV[3])
redis.call('PEXPIRE', KEYS[1], ARGV[4])
`;

/** KEYS: an idempotency record. ARGV: its owner. */
const release = `
if redis.call('HMGET', KEYS[1], 'owner')[1] == ARGV[1] then redis.call('DEL', KEYS[1]) end
`;

export const SCRIPTS = {
  throttle,
  unthrottle,
  spend,
  throttleAndSpend,
  tokens,
  entry,
  claim,
  release,
};

export type ScriptName = keyof typeof SCRIPTS;
