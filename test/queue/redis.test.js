// Real workers on a real Redis, which each test starts on loopback.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createConnection } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { QUEUE, repliesKey, workKey } from '#src/batch/queue/connection.js';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { airy, film, lines, linesIn, place, start, textOf, until } from '../batch/support.js';
import { littrow } from '../helpers.js';
import { freePort, startRedis } from './redis.js';

const PASSWORD = 's3cr@t/x';
const COUNT = 300;
const [scenario, beside] = place(lines(COUNT));

/** Lends `work` a Redis with two workers of one thread each, and checks that nobody printed the password. */
async function withCluster(options, work) {
  const redis = await startRedis(['--requirepass', PASSWORD, ...options]);
  const url = `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${redis.port}`;
  const started = [];
  const launch = (...args) => started[started.push(start([...args, '--queue', url])) - 1];
  const client = new Redis(url, { maxRetriesPerRequest: null }).on('error', () => {});
  try {
    const workers = [1, 2].map(() => launch('worker', '--workers', '1'));
    await until(() => workers.every(({ output }) => output.includes('waiting for work')), 'the workers started');
    await work({ redis, workers, launch, client });
    for (const { output } of started) assert.not.match(output, /s3cr|\n +at /);
  } finally {
    client.disconnect();
    for (const { child } of started) child.kill('SIGKILL');
    await redis.kill();
  }
}

/** A sweep through the queue, with `disturb` in its midst, must give the file of a local run. */
const sweepThrough = (name, options, disturb) =>
  withCluster(options, async (cluster) => {
    const out = beside(`${name}.jsonl`);
    const sender = cluster.launch('sweep', scenario, '--out', out);
    await until(() => linesIn(out).length >= 30, 'some points were done');
    await disturb({ ...cluster, sender, isUnfinished: () => linesIn(out).length < COUNT });
    assert.is(await sender.ended, 0, sender.output);
    assert.ok(textOf(out) === textOf(beside('local.jsonl')), 'the files differ');
  });

test.before(() => assert.is(littrow(['sweep', scenario, '--out', beside('local.jsonl'), '--workers', '2']).status, 0));

test('two workers give the file of a local run, and leave no results in Redis', () =>
  sweepThrough('plain', [], async ({ workers, sender, client }) => {
    if (process.platform === 'linux')
      assert.not.match(readFileSync(`/proc/${sender.child.pid}/cmdline`, 'utf8'), /s3cr/);
    await sender.ended;
    for (const { output } of workers) assert.match(output, /working on run/);
    assert.equal(await client.keys('littrow:*'), []);
    workers[0].child.kill('SIGTERM');
    assert.is(await workers[0].ended, 0);
  }));

test('so they do when one is killed in the midst of a job', () =>
  sweepThrough('killed', [], async ({ workers, client, isUnfinished }) => {
    // Held still first, to be sure that it has a job when it dies.
    const active = () => client.lrange(`bull:${QUEUE}:active`, 0, -1);
    await until(async () => {
      workers[0].child.kill('SIGSTOP');
      await sleep(20);
      return (await active()).length === 2 || !workers[0].child.kill('SIGCONT');
    }, 'both had a job');
    workers[0].child.kill('SIGKILL');
    assert.ok(isUnfinished());
  }));

for (const [what, options] of [
  ['with nothing', []],
  ['with its log', ['--appendonly', 'yes']],
]) {
  test(`so they do when Redis is killed, and comes back ${what}`, () =>
    sweepThrough(`restart ${what}`, options, async ({ redis, sender, isUnfinished }) => {
      await redis.kill();
      await sleep(1500);
      assert.ok(isUnfinished());
      await redis.start();
      await sender.ended;
      assert.match(sender.output, /has gone away; waiting for it.*is back/s);
    }));
}

test('so they do when the sender is killed and run again', () =>
  withCluster([], async ({ launch }) => {
    const args = ['sweep', scenario, '--out', beside('twice.jsonl')];
    const first = launch(...args);
    await until(() => linesIn(args[3]).length >= 30, 'some points were done');
    first.child.kill('SIGKILL');
    await first.ended;
    assert.is(await launch(...args).ended, 0);
    assert.ok(textOf(args[3]) === textOf(beside('local.jsonl')));
  }));

test('folders of fits and the starts of a design go through it too, with their files', () =>
  withCluster([], async ({ launch }) => {
    const design = 'design: { objective: { efficiency: { of: reflection } }, starts: 3, stages: [{ iterations: 20 }] }';
    const text = film('{ d: 1 }').replace('{ n: n }', '{ file: n.csv }');
    const [path, at] = place(text + design, { 'n.csv': 'wavelength,n,k\n400,2,0\n700,2,0' });
    mkdirSync(at('dies'));
    for (const d of [95, 105])
      writeFileSync(at(`dies/${d}.csv`), `wavelength,R\n500,${airy({ d }, 500)}\n600,${airy({ d }, 600)}`);
    for (const args of [
      ['fit', path, '--each', at('dies'), '--report', at('fits.html')],
      ['design', path],
    ]) {
      const expected = littrow([...args, '--out', at('local.json'), '--workers', '1']);
      const sender = launch(...args, '--out', at('queue.json'));
      assert.equal([expected.status, await sender.ended], [0, 0], sender.output);
      assert.is(textOf(at('queue.json')), textOf(at('local.json')));
    }
    assert.match(textOf(at('fits.html')), /--queue redis:\/\/127/);
  }));

test('a worker takes data only: it runs no code, reads none of its own files, and outlives a bad job', () =>
  withCluster([], async ({ client, workers }) => {
    const queue = new Queue(QUEUE, { connection: client });
    const [, at] = place('', { 'n.csv': 'wavelength,n,k\n400,2,0\n700,2,0' });
    const good = {
      kind: 'sweep',
      id: '0'.repeat(16),
      count: 1,
      scenario: film('{ d: 1 }'),
      files: {},
      precision: 'double',
      shortcuts: true,
      options: { jacobian: false },
    };
    const replyTo = async (work, tasks = [{ index: 0 }]) => {
      const run = crypto.randomUUID();
      await client.set(workKey(run), JSON.stringify(work));
      await queue.add('sweep', { run, chunk: 0, tasks });
      await until(() => client.exists(repliesKey(run)), 'a reply came');
      return JSON.parse(await client.lpop(repliesKey(run)));
    };
    await queue.add('sweep', { code: '1 + 1' });
    assert.match(
      (await replyTo({ ...good, scenario: good.scenario.replace('thickness: d', 'thickness: process.exit(3)') })).fault,
      /thickness/,
    );
    assert.match(
      (await replyTo({ ...good, scenario: good.scenario.replace('{ n: n }', `{ file: ${at('n.csv')} }`) })).fault,
      /not among the files given/,
    );
    assert.match((await replyTo({ ...good, kind: 'script' })).fault, /work.kind: must be one of/);
    assert.match((await replyTo(good, [{ index: 5 }])).fault, /task.index/);
    assert.match((await replyTo({ ...good, precision: 'single' })).fault, /the worker in double/);
    assert.is((await replyTo(good)).lines.length, 1);
    assert.ok(workers.some(({ output }) => output.includes('a job was refused')));
  }));

test('a Redis that is absent, locked or full, or that has no worker, is said to be so', async () => {
  const messageFor = (url, env) => {
    const { status, stderr } = littrow(['sweep', scenario, '--out', beside('never.jsonl'), '--queue', url], env);
    assert.not.match(stderr, /s3cr/);
    return `${status} ${stderr}`;
  };
  assert.match(messageFor(`redis://:s3cret@127.0.0.1:${await freePort()}`), /^2 .*nothing listens there/);
  assert.match(messageFor('redis://:s3cr#et@127.0.0.1'), /^2 .*expected redis:\/\/host/);
  const [locked, full] = [await startRedis(['--requirepass', PASSWORD]), await startRedis(['--maxmemory', '1'])];
  const waiting = start(
    ['sweep', scenario, '--out', beside('waits.jsonl'), '--queue', `redis://127.0.0.1:${locked.port}`],
    { LITTROW_REDIS_PASSWORD: PASSWORD },
  );
  try {
    for (const user of ['', ':s3cret@'])
      assert.match(messageFor(`redis://${user}127.0.0.1:${locked.port}`), /^2 .*password is missing or wrong/);
    assert.match(messageFor(`redis://127.0.0.1:${full.port}`), /^1 .*refused a command: OOM/);
    await until(() => waiting.output.includes('no worker has come yet'), 'it asked for a worker');
  } finally {
    waiting.child.kill('SIGKILL');
    await Promise.all([locked.kill(), full.kill()]);
  }
});

const [small] = place(film('{ d: [50, 100, 150] }'));

/** A worker and a sender at `url` must finish a small sweep, and warn of nothing but the wait for each other. */
async function worksAt(url, env) {
  const out = beside(`${crypto.randomUUID()}.jsonl`);
  const both = [
    ['worker', '--workers', '1'],
    ['sweep', small, '--out', out],
  ].map((args) => start([...args, '--queue', url], env));
  try {
    await until(() => both.some(({ child }) => child.exitCode !== null), 'the sweep ended');
    const output = both.map((each) => each.output).join('');
    assert.is(linesIn(out).length, 3, output);
    assert.not.match(output, /INFO|refused/);
  } finally {
    for (const { child } of both) child.kill('SIGKILL');
  }
}

async function withRedis(options, work) {
  const redis = await startRedis(options);
  try {
    await work(`redis://127.0.0.1:${redis.port}`, redis);
  } finally {
    await redis.kill();
  }
}

/** The status and the output of a worker that must end by itself. */
async function endOfWorker(url, env) {
  const worker = start(['worker', '--workers', '1', '--queue', url], env);
  try {
    await until(() => worker.child.exitCode !== null, 'the worker ended');
    return `${await worker.ended} ${worker.output}`;
  } finally {
    worker.child.kill('SIGKILL');
  }
}

const denying = (command) => ['--user', 'default', 'on', 'nopass', '~*', '&*', '+@all', `-${command}`];

test('a Redis that denies INFO, or has no such command, still serves', async () => {
  for (const options of [denying('info'), ['--rename-command', 'INFO', '']])
    await withRedis(options, (url) => worksAt(url));
});

test('a worker ends, and says why, on a cluster or without the right to a command', async () => {
  const cluster = ['--cluster-enabled', 'yes', '--cluster-port', await freePort()];
  await withRedis(cluster, async (url) => {
    assert.match(await endOfWorker(url), /^2 .*part of a cluster/);
    const client = new Redis(url);
    await client.cluster('ADDSLOTSRANGE', 0, 16383);
    await until(async () => (await client.cluster('INFO')).includes('cluster_state:ok'), 'the cluster was up');
    client.disconnect();
    assert.match(await endOfWorker(url), /^2 .*part of a cluster/);
  });
  await withRedis(denying('bzpopmin'), async (url) =>
    assert.match(await endOfWorker(url), /^1 .*refused a command: NOPERM.*bzpopmin/s),
  );
});

test('under TLS the name of the host is sent, and the certificate is checked', () =>
  withRedis([], async (_, redis) => {
    const [key, cert] = [beside('key.pem'), beside('cert.pem')];
    const request =
      'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const names = new Set();
    const proxy = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
      names.add(socket.servername);
      const behind = createConnection(redis.port, '127.0.0.1').on('error', () => socket.destroy());
      socket
        .on('error', () => behind.destroy())
        .pipe(behind)
        .pipe(socket);
    });
    await new Promise((listening) => proxy.listen(0, '127.0.0.1', listening));
    const [{ port }, trusting] = [proxy.address(), { NODE_EXTRA_CA_CERTS: cert }];
    try {
      for (const [host, name] of [
        ['localhost', 'localhost'],
        ['127.0.0.1', false],
      ]) {
        names.clear();
        await worksAt(`rediss://${host}:${port}`, trusting);
        assert.equal([...names], [name]);
      }
      assert.match(await endOfWorker(`rediss://localhost:${port}`), /^2 .*self.signed certificate/);
      assert.match(await endOfWorker(`redis://127.0.0.1:${port}`), /^2 .*rediss:\/\/ is for a server with TLS/);
    } finally {
      proxy.close();
    }
  }));

test.run();
