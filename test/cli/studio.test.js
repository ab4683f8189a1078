import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { littrow, writeFiles } from '../helpers.js';

const scenario = writeFiles({
  'mine.yaml': 'substrate: { file: oxide.csv }\nmeasurements: [{ file: absent.csv }]\n',
  'oxide.csv': '500,2,0\n700,2,0\n',
  'private.txt': 'not for the page',
});
let [server, port, warning] = [];

async function ask(path, options = {}) {
  const [response] = await once(request({ host: '127.0.0.1', port, path, agent: false, ...options }).end(), 'response');
  return { status: response.statusCode, type: response.headers['content-type'], body: await text(response) };
}

test.before(async () => {
  server = spawn(process.execPath, ['dist/src/cli/main.js', 'studio', scenario]);
  const said = await Promise.all([server.stdout, server.stderr].map((stream) => once(stream, 'data')));
  [port, warning] = [/http:\/\/127\.0\.0\.1:(\d+)\//.exec(said[0])[1], String(said[1])];
});
test.after(() => server.kill());

test('it serves the page, with the scenario first and the files that it names', async () => {
  assert.match((await ask('/')).body, '<title>Littrow studio</title>');
  assert.match((await ask('/worker.js?again')).type, 'text/javascript');
  const [own, ...examples] = JSON.parse((await ask('/scenarios.json')).body);
  assert.equal([own.text, own.files], [readFileSync(scenario, 'utf8'), { 'oxide.csv': btoa('500,2,0\n700,2,0\n') }]);
  assert.equal(examples, JSON.parse(readFileSync('dist/studio/scenarios.json', 'utf8')));
  assert.match(warning, /warning: .*absent\.csv: there is no such file/);
});

test('it serves nothing else, and under no other name', async () => {
  for (const path of ['/private.txt', '/../src/index.js', '/%2e%2e/src/index.js', '/%'])
    assert.is((await ask(path)).status, 404, path);
  assert.is((await ask('/', { method: 'POST' })).status, 405);
  for (const [host, status] of [
    [`localhost:${port}`, 200],
    [`example.test:${port}`, 403],
    [`localhost.example.test:${port}`, 403],
    ['localhost', 403],
  ])
    assert.is((await ask('/', { headers: { host } })).status, status, host);
});

test('--out writes the same site, also over an earlier one', () => {
  const folder = join(dirname(scenario), 'site/studio');
  assert.is(littrow(['studio', '--out', folder]).status, 0);
  assert.is(littrow(['studio', scenario, '--out', folder]).status, 0);
  assert.equal(readdirSync(folder), readdirSync('dist/studio'));
  assert.is(JSON.parse(readFileSync(join(folder, 'scenarios.json'), 'utf8'))[0].name, 'mine.yaml');
});

test('bad input exits with 2, and says why', () => {
  for (const [args, message] of [
    [['--port', port], /--port: cannot listen on \d+: it is in use/],
    [['--port', '70000'], /--port: must be at most 65535/],
    [['absent.yaml'], /absent\.yaml: cannot read it: there is no such file/],
    [['--out', scenario], /--out: cannot make the folder .*: it is a file/],
    [['--out', dirname(writeFiles({ 'index.html': 'mine' }))], /--out: would overwrite .*index\.html/],
  ]) {
    const { status, stderr } = littrow(['studio', ...args]);
    assert.is(status, 2, stderr);
    assert.match(stderr, message);
  }
});

test.run();
