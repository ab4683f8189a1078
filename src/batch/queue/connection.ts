import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { InputError } from '../../errors.js';
import type { Done } from '../executor.js';
import { VERSION, type Task } from '../work.js';
import { withoutCredentials } from './credentials.js';

// A run keeps its work under one key, and a chunk of tasks in each BullMQ job. Workers push replies onto the run's list.

const { version: release } = createRequire(import.meta.url)('#package') as { version: string };

/** Only workers of the same release listen, so that one file never mixes the numbers of two. */
export const QUEUE = `littrow-${release}-${VERSION}`;
export const RELEASE = release;

export const workKey = (run: string): string => `littrow:${run}:work`;
export const repliesKey = (run: string): string => `littrow:${run}:replies`;

/** A run's keys outlive it by this long, after which workers drop its jobs. */
export const LEASE_SECONDS = 60;

export type JobData = { run: string; chunk: number; tasks: Task[] };

/** `died` is for these tasks, and `fault` for the whole work. */
export type Reply = { chunk: number } & (Done | { died: string } | { fault: string });

type Packages = { bullmq: typeof import('bullmq'); ioredis: typeof import('ioredis') };

function loadPackages(): Packages {
  for (const from of [import.meta.url, join(process.cwd(), 'index.js')]) {
    try {
      const load = createRequire(from);
      return { bullmq: load('bullmq'), ioredis: load('ioredis') };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  throw new InputError('queue', 'needs two packages that are not installed: npm install bullmq ioredis');
}

function optionsOf(address: string): {
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  tls?: object;
} {
  // The message must not repeat what may be a password.
  const malformed = new InputError(
    'queue',
    'expected redis://host[:port][/database], or rediss:// for TLS; user:password@ may stand before the host, with @, /, # and % in the password as %40, %2F, %23 and %25',
  );
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(address);
    if (!['redis:', 'rediss:'].includes(protocol) || !hostname || !/^\/?\d*$/.test(pathname) || search || hash)
      throw malformed;
    const host = hostname.replace(/^\[|\]$/g, '');
    return {
      ...{ host, port: Number(port || 6379), db: Number(pathname.slice(1)) },
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || process.env.LITTROW_REDIS_PASSWORD || undefined,
      // Hosted servers pick their certificate and their database by the name, which Node sends only if it is told to.
      tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    };
  } catch {
    throw malformed;
  }
}

export interface Connection {
  bullmq: Packages['bullmq'];
  /** It waits out an absence of Redis, however long, and its commands wait with it. */
  redis: Redis;
  /** Without credentials. */
  name: string;
  /** For BullMQ, which otherwise needs the command INFO. */
  skipVersionCheck: boolean;
}

/** Whether Redis has refused a command, and not just for the moment, as while it starts up. */
export const isRefusal = (error: Error): boolean =>
  error.name === 'ReplyError' && !/^(LOADING|NOSCRIPT|BUSY)/.test(error.message);

const ANSWER_SECONDS = 15;

async function answered<T>(request: Promise<T>): Promise<T> {
  const silence = sleep(1000 * ANSWER_SECONDS, undefined, { ref: false }).then(() => {
    throw Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' });
  });
  return Promise.race([request, silence]);
}

/** A script that writes to keys of both kinds fails wherever the queue would: on a cluster, a replica or without rights. */
async function probe(redis: Redis): Promise<void> {
  try {
    await answered(
      redis.eval("return redis.call('del', KEYS[1], KEYS[2])", 2, `bull:${QUEUE}:probe`, workKey('probe')),
    );
  } catch (error) {
    if ((error as Error).name !== 'ReplyError' || isRefusal(error as Error)) throw error;
    await sleep(200);
    return probe(redis);
  }
}

const REASONS: [RegExp, string][] = [
  [/NOAUTH|WRONGPASS/, 'the password is missing or wrong'],
  [/ECONNREFUSED/, 'nothing listens there; is Redis running?'],
  [/ENOTFOUND/, 'there is no such host'],
  [/CROSSSLOT|CLUSTERDOWN|MOVED|cluster mode/, 'it is part of a cluster, and the queue needs a single server'],
  [/READONLY/, 'it is a read-only replica; name its primary'],
  [
    /ETIMEDOUT|ECONNRESET|EPIPE|WRONG_VERSION|Connection is closed/,
    'it does not answer; rediss:// is for a server with TLS, and redis:// for one without',
  ],
];

/** Throws if Redis cannot be had now. Later, its going and coming back are warnings. */
export async function connect(address: string, onWarning?: (message: string) => void): Promise<Connection> {
  const options = optionsOf(address);
  const { bullmq, ioredis } = loadPackages();
  const name = withoutCredentials(address);
  const redis = new ioredis.Redis({
    ...options,
    lazyConnect: true,
    enableReadyCheck: false,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => Math.min(100 * tries, 2000),
  });
  let cause: Error | undefined;
  redis.on('error', (error: Error) => (cause ??= error));
  let hasInfo: boolean;
  try {
    hasInfo = await new Promise<boolean>((ready, failed) => {
      redis.once('error', failed).once('close', () => failed(new Error('Connection is closed')));
      answered(redis.connect())
        .then(() => probe(redis))
        .then(() => redis.info('server').then(Boolean, () => false))
        .then(ready, failed);
    });
  } catch (error) {
    redis.disconnect();
    const { code, message } = (cause ?? error) as NodeJS.ErrnoException;
    const reason = REASONS.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1] ?? message;
    throw new InputError('queue', `cannot use ${name}: ${reason}`);
  }
  // Many hosted servers deny INFO, by which later connections would learn that Redis has loaded its data.
  redis.options.enableReadyCheck = hasInfo;
  let isAway = false;
  redis.on('reconnecting', () => {
    if (!isAway) onWarning?.(`${name} has gone away; waiting for it.`);
    isAway = true;
  });
  redis.on('ready', () => {
    if (isAway) onWarning?.(`${name} is back.`);
    isAway = false;
  });
  return { bullmq, redis, name, skipVersionCheck: !hasInfo };
}
