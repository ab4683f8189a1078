import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { until } from '../batch/support.js';
import { writeFiles } from '../helpers.js';

export async function freePort() {
  const server = createServer();
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** A real Redis on loopback, which can be killed and started again. It keeps nothing unless `options` say so. */
export async function startRedis(options = []) {
  const [port, folder] = [await freePort(), dirname(writeFiles({ empty: '' }))];
  let server, ended;
  const redis = {
    port,
    async start() {
      let log = '';
      server = spawn('redis-server', [
        '--bind',
        '127.0.0.1',
        '--port',
        port,
        '--dir',
        folder,
        '--save',
        '',
        ...options,
      ]);
      server.stdout.on('data', (text) => (log += text));
      ended = new Promise((done) => server.on('close', done));
      await until(() => log.includes('Ready to accept connections'), 'Redis started');
    },
    async kill() {
      server.kill('SIGKILL');
      await ended;
    },
  };
  await redis.start();
  return redis;
}
