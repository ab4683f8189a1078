// Compiles the WebAssembly kernels and the TypeScript sources into dist/. Types are checked by `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildForBrowsers } from './build-browser.js';
import { buildWasm } from './build-wasm.js';
import { bundleOptimizationJs } from './bundle-optimization-js.js';

rmSync('dist', { recursive: true, force: true });
await buildWasm();
await bundleOptimizationJs();
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck'], {
  stdio: 'inherit',
});

await buildForBrowsers();

// The command is also joined into a few files, since loading its modules one by one takes half as long as tfjs does.
await build({
  entryPoints: ['dist/src/cli/main.js'],
  outdir: 'dist/src/cli',
  allowOverwrite: true,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  plugins: [
    {
      name: 'tfjs',
      setup: (bundler) =>
        bundler.onResolve({ filter: /tfjs\.cjs$/ }, () => ({ path: '../backends/tfjs.cjs', external: true })),
    },
  ],
});
chmodSync('dist/src/cli/main.js', 0o755);
