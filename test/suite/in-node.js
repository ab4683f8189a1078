import { readFileSync } from 'node:fs';
import { casesFor } from './index.js';

const data = { reference: JSON.parse(readFileSync('test/reference/cases/pillar.json', 'utf8')) };

/** Adds the suite's cases to a test file. `run` gets a name and the data. SHOW_FIGURES=1 prints what they measure. */
export function addSuite(test, backend, run, label = backend) {
  for (const name of casesFor(backend)) {
    test(`${label}: ${name}`, async () => {
      const start = performance.now();
      const figure = await run(name, data);
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      if (process.env.SHOW_FIGURES) console.log(`${label}: ${name}, ${seconds} s. ${figure ?? ''}`);
    });
  }
}
