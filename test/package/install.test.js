// These install from the npm registry, so they run apart from the other tests: npm run test:package
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close, writeFiles } from '../helpers.js';

const emptyProject = () => dirname(writeFiles({ 'package.json': '{ "type": "module" }' }));

const run = (cwd, [command, ...args], env) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', env: { ...process.env, ...env }, stdio: 'pipe' });

/** A PATH with Node and npm, and no compiler or Python. */
function barePath() {
  const folder = emptyProject();
  for (const tool of ['node', 'npm', 'sh']) {
    const found = process.env.PATH.split(delimiter)
      .map((each) => join(each, tool))
      .find(existsSync);
    symlinkSync(found, join(folder, tool));
  }
  return folder;
}

function checkMainJob(project, env) {
  const output = run(
    project,
    ['node_modules/.bin/littrow', 'fit', 'node_modules/littrow/scenarios/trapezoid/fit.yaml', '--json'],
    env,
  );
  close(
    Object.values(JSON.parse(output).parameters).map(({ value }) => value),
    [112, 185, 86.5],
    0.3,
  );
  const [, example] = /^```js\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'));
  writeFileSync(join(project, 'example.js'), example);
  assert.match(run(project, ['node', 'example.js'], env), /\/\/ → (.*?)…?$/m.exec(example)[1]);
}

const packed = emptyProject();
const tarball = join(packed, run('.', ['npm', 'pack', '--pack-destination', packed]).trim().split('\n').at(-1));

test('the packed package runs with install scripts off and no compiler, and its types check', () => {
  const [project, env] = [emptyProject(), { PATH: barePath() }];
  run(project, ['npm', 'install', '--ignore-scripts', tarball], env);
  checkMainJob(project, env);
  run(
    project,
    ['node_modules/.bin/littrow', 'plot', 'node_modules/littrow/scenarios/pillars/solve.yaml', '--out', 'cell.png'],
    env,
  );
  assert.is(readFileSync(join(project, 'cell.png'), 'latin1').slice(1, 4), 'PNG');

  writeFileSync(
    join(project, 'typed.ts'),
    readFileSync('scenarios/pillars/retrieval.ts', 'utf8').replace('process.argv[2] ?? ', ''),
  );
  const compiler = join(process.cwd(), 'node_modules/typescript/bin/tsc');
  run(project, [
    'node',
    compiler,
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'typed.ts',
  ]);
});

test('it runs on its embedded kernels when koffi is absent', () => {
  const [project, env] = [emptyProject(), { LITTROW_BACKEND: '', XDG_CACHE_HOME: emptyProject() }];
  run(project, ['npm', 'install', '--ignore-scripts', '--omit=optional', tarball]);
  checkMainJob(project, env);
  assert.is(JSON.parse(run(project, ['node_modules/.bin/littrow', 'doctor', '--json'], env)).backend.name, 'wasm');
  const program =
    "import('littrow').then((littrow) => littrow.useBackend('tensorflow')).catch((error) => console.log(error.message))";
  assert.match(run(project, ['node', '--eval', program]), /not installed: npm install @tensorflow\/tfjs-node-gpu/);
});

test('the last commit installs from a git URL', () => {
  const project = emptyProject();
  run(project, ['npm', 'install', `git+${pathToFileURL('.')}`]);
  checkMainJob(project);
});

test.run();
