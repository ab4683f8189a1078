// The suite of every backend, in Chromium. Without a GPU, WebGL and WebGPU run on its software renderer.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close } from '../numerics.js';
import { addSuite } from '../suite/in-node.js';
import { launch, serve } from './support.js';

const ALLOWED = ['--enable-unsafe-webgpu', '--enable-unsafe-swiftshader'];
// A canvas, through which WebGPU is read, shares its memory only if both are on the same Vulkan driver.
const SOFTWARE = [
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];

const PAGE = `
  import * as littrow from 'littrow';
  import { runCase } from './test/suite/index.js';
  import { grating } from './test/numerics.js';
  Object.assign(globalThis, littrow, { runCase, grating });`;

const folder = mkdtempSync(join(tmpdir(), 'littrow-suite-'));
let host, browser, page;

async function open(args) {
  const launched = await launch(args);
  const opened = await launched.newPage();
  await opened.goto(host.url);
  return [launched, opened];
}

test.before(async () => {
  await build({
    stdin: { contents: PAGE, resolveDir: '.' },
    bundle: true,
    format: 'iife',
    outfile: join(folder, 'suite.js'),
    define: { process: 'undefined' },
  });
  writeFileSync(join(folder, 'index.html'), '<!doctype html><meta charset="utf-8"><script src="suite.js"></script>');
  host = await serve(folder);
  [browser, page] = await open([...ALLOWED, ...SOFTWARE]);
});

test.after(async () => {
  await browser?.close();
  await host?.close();
  rmSync(folder, { recursive: true });
});

for (const backend of process.env.BACKENDS?.split(',') ?? ['wasm', 'webgl', 'webgpu']) {
  const run = async ([chosen, name, data]) => (await globalThis.useBackend(chosen), globalThis.runCase(name, data));
  addSuite(test, backend, (name, data) => page.evaluate(run, [backend, name, data]));
}

const messageOf = (where, code) =>
  where.evaluate(`(async () => { try { ${code} } catch (error) { return error.message } })()`);

test('a software renderer is named as one, and is refused where a GPU is asked for', async () => {
  for (const backend of ['webgl', 'webgpu']) {
    assert.match(
      await messageOf(page, `await useBackend('${backend}', { device: 'gpu' })`),
      /no GPU, only the software renderer .*swiftshader/i,
    );
    const { device } = await page.evaluate(`useBackend('${backend}').then(currentBackend)`);
    assert.equal([device.backend, device.gpu, device.precision], [backend, false, 'single']);
  }
});

test('what a browser cannot do is a clear error', async () => {
  assert.match(
    await messageOf(page, `useBackend('webgl', { precision: 'double' })`),
    /"webgl" has no double precision/,
  );
  assert.match(await messageOf(page, `useBackend('tensorflow')`), /needs Node/);
  assert.match(
    await messageOf(page, `useBackend('webgl'); solve(grating(), { wavelength: 1 }, { orders: 1 })`),
    /await useBackend/,
  );
});

test('a WebGPU that reads back zeros is refused', async () => {
  const [other, broken] = await open([...ALLOWED, '--use-webgpu-adapter=swiftshader']);
  try {
    assert.match(await messageOf(broken, `await useBackend('webgpu')`), /"webgpu" gives wrong results/);
    assert.is((await broken.evaluate('currentBackend()')).name, 'wasm');
  } finally {
    await other.close();
  }
});

// Each keeps what the page opens, so that a test can take it away.
const WATCH = `
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (...all) {
    return (globalThis.gpuDevice = await requestDevice.apply(this, all));
  };
  const { drawElements } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.drawElements = function (...all) {
    drawElements.apply((globalThis.gl = this), all);
  };
  globalThis.reflected = (orders = 3, thickness = 0.3) =>
    solve(grating({ thickness }), { wavelength: 1, theta: 10, polarization: 'p' }, { orders }).reflectance();
  globalThis.after = (count, owner, method, replacement) => {
    const original = owner[method];
    owner[method] = function (...all) {
      if (count-- > 0) return original.apply(this, all);
      owner[method] = original;
      return replacement(original.bind(this), ...all);
    };
  };`;

// Memory is not really used up. One allocation is made to fail, with what the browser gives then: an unusable object.
const FAILURES = [
  ['webgpu', 'gpuDevice.destroy()'],
  ['webgpu', `after(10, GPUQueue.prototype, 'submit', () => gpuDevice.destroy())`],
  [
    'webgpu',
    `after(5, GPUDevice.prototype, 'createBuffer', (create, wanted) => 
       Object.defineProperty(create({ ...wanted, usage: 0 }), 'usage', { value: wanted.usage }))`,
  ],
  ['webgpu', `after(5, GPUDevice.prototype, 'createBuffer', () => { throw new RangeError('createBuffer failed') })`],
  ['webgl', `gl.getExtension('WEBGL_lose_context').loseContext()`],
  [
    'webgl',
    `const loss = gl.getExtension('WEBGL_lose_context');
     const seen = (name) => new Promise((done) => gl.canvas.addEventListener(name, () => setTimeout(done)));
     loss.loseContext();
     await seen('webglcontextlost');
     loss.restoreContext();
     await seen('webglcontextrestored')`,
  ],
  [
    'webgl',
    `after(2, WebGL2RenderingContext.prototype, 'texStorage2D', (store, ...all) => store(...all.with(3, 2 ** 20)))`,
  ],
];

test('a device that is lost or out of memory is an error, until it is opened again', async () => {
  const fresh = await browser.newPage();
  await fresh.goto(host.url);
  await fresh.evaluate(WATCH);
  const expected = await fresh.evaluate('reflected().arraySync()');
  for (const [backend, failure] of FAILURES) {
    close(
      await fresh.evaluate(`useBackend('${backend}').then(() => reflected().arraySync())`),
      expected,
      1e-5,
      failure,
    );
    // Another size needs new memory.
    const message = await messageOf(fresh, `${failure}; reflected(4).arraySync()`);
    assert.match(message ?? 'no error', /was lost or ran out of memory; await useBackend/, `${failure}: ${message}`);
    assert.match(await messageOf(fresh, 'tf.grad((thickness) => reflected(3, thickness))(exact(0.3))'), /was lost/);
  }
  close(await fresh.evaluate(`useBackend('webgl').then(() => reflected().arraySync())`), expected, 1e-5);
  await fresh.close();
});

test.run();
