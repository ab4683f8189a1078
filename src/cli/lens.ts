import { basename } from 'node:path';
import { currentBackend } from '../backends/selection.js';
import { checkDrawable, lensGds } from '../design/lens/mask.js';
import { metalens } from '../design/lens/metalens.js';
import type { LensResult } from '../design/lens/result.js';
import type { Lens } from '../design/lens/settings.js';
import { atomsSheet, lensText } from '../report/lens-text.js';
import type { ReportOptions } from '../report/page/index.js';
import { readBytes, sha256Of } from '../scenario/files.js';
import type { Scenario } from '../scenario/load.js';
import { checkDestination, refuseOverwriting, writeWhole } from './destination.js';
import { deliver, onScenario, VERSION, type Flags } from './running.js';

const quoted = (word: string): string => (/^[\w./:=,+@%-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

const provenanceOf = (file: string, { text, supporting }: Scenario): ReportOptions => ({
  title: basename(file),
  scenario: text,
  facts: {
    Command: ['littrow', ...process.argv.slice(2)].map(quoted).join(' '),
    Software: `Littrow ${VERSION} on Node ${process.version}`,
    // A library's path says more about the machine than a reader of the report needs.
    Kernels: currentBackend().description.replace(/ \(.*\)$/, ''),
    Date: new Date().toISOString(),
    ...Object.fromEntries(
      [...supporting].map(([name, path]) => [`File ${name}`, `SHA-256 ${sha256Of(readBytes(path, name))}`]),
    ),
  },
});

/** Without the atoms and the transmissions, which `--out` keeps. */
const summaryOf = (result: LensResult): object => ({
  ...result,
  atoms: { count: result.atoms.size.length },
  waves: result.waves.map((wave) => ({ ...wave, library: undefined, final: undefined })),
});

export async function runLens(file: string, flags: Flags & { gds?: string }): Promise<void> {
  const { gds, report } = flags;
  if (gds !== undefined) checkDestination('--gds', gds, ['.gds']);
  const [result, scenario] = await onScenario(file, flags, false, async (model, listeners, scenario) => {
    const lens = scenario.lens as Lens;
    if (gds !== undefined) {
      refuseOverwriting('--gds', gds, scenario.inputs);
      checkDrawable(model, lens);
    }
    return [await metalens(model, lens, listeners), scenario] as const;
  });
  deliver(result, flags, lensText, atomsSheet, summaryOf(result));
  if (gds !== undefined) writeWhole('--gds', gds, lensGds(scenario.model, result));
  if (report !== undefined) {
    const { lensPage } = await import('../report/page/lens.js');
    writeWhole('--report', report, lensPage(result, provenanceOf(file, scenario)));
  }
}
