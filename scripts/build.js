// Compiles the WebAssembly kernels and the TypeScript sources into dist/. Types are checked by `npm run typecheck`.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildWasm } from './build-wasm.js';

rmSync('dist', { recursive: true, force: true });
await buildWasm();
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck'], {
  stdio: 'inherit',
});
chmodSync('dist/src/cli/main.js', 0o755);
