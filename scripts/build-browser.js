// Bundles the library for browsers into dist/browser, and the studio into dist/studio. Both start from the compiled dist/src.
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { noticesFor } from './notices.js';

const EXAMPLES = {
  'resonance/filter.yaml': 'Guided-mode resonance filter',
  'trapezoid/quick.yaml': 'Silicon lines, with a simulated spectrum to fit',
  'pillars/discs.yaml': 'Silicon nitride discs, a 2D lattice',
  'deflector/design.yaml': 'Design: lines that deflect by 60°',
  'deflector/freeform.yaml': 'Design: a freeform 2D deflector',
};

async function bundle(outdir, entryPoints, options = {}) {
  const { metafile } = await build({
    ...{ entryPoints, outdir, bundle: true, splitting: true, minify: true, metafile: true },
    // The modules of tfjs are half the size of its build for Node, which a require would get.
    mainFields: ['browser', 'module', 'main'],
    ...{ format: 'esm', platform: 'browser', target: 'es2022', logLevel: 'warning', ...options },
  });
  // A name with a colon is a module that the bundler left out.
  const files = Object.keys(metafile.inputs).filter((path) => !path.includes(':'));
  writeFileSync(join(outdir, 'licences.txt'), noticesFor(files));
}

async function packedExamples() {
  const { packScenario } = await import('../dist/src/scenario/pack.js');
  const refuse = (message) => {
    throw new Error(message);
  };
  const offers = Object.entries(EXAMPLES).map(([path, title]) => ({
    id: path.replace('/', '-').replace('.yaml', ''),
    title,
    ...packScenario(join('scenarios', path), refuse),
  }));
  return JSON.stringify(offers);
}

export async function buildForBrowsers() {
  const studio = {
    page: 'dist/src/studio/page/main.js',
    worker: 'dist/src/studio/worker/main.js',
    style: 'src/studio/style.css',
  };
  const [examples] = await Promise.all([
    packedExamples(),
    bundle('dist/browser', { littrow: 'dist/src/index.js' }),
    bundle('dist/studio', studio, { loader: { '.woff2': 'file' } }),
  ]);
  writeFileSync('dist/studio/scenarios.json', examples);
  for (const name of ['index.html', 'icon.svg']) copyFileSync(join('src/studio', name), join('dist/studio', name));
}
