import { loadDensity, loadMaterial, loadScenario, simulate } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadMeasurement } from '#src/scenario/load.js';
import { close, refuses, writeFiles } from '../helpers.js';

/** Processor time, which other work on the machine does not stretch. Quadratic work on these files takes minutes. */
async function refusesQuickly(load, content, pattern) {
  const path = writeFiles({ file: content });
  const start = process.cpuUsage();
  await refuses(() => load(path), 'InputError', pattern);
  assert.ok(process.cpuUsage(start).user < 2e6, `${pattern} took too long`);
}

const bomb = (first, wrap) =>
  Array.from({ length: 30 }, (_, i) => `a${i}: &a${i} ${i ? wrap(Array(9).fill(`*a${i - 1}`)) : first}`).join('\n');

test('YAML beyond a limit is refused quickly, in a scenario or a material', async () => {
  const cases = [
    [`#${'x'.repeat(2 ** 23)}`, /larger than 8 MiB/],
    [`a: ${'['.repeat(1e6)}`, /nested more than 64 deep/],
    [`a: ${'{"a":'.repeat(1000)}`, /nested more than 64 deep \(line 2/],
    [`a:\n${'- '.repeat(1e4)}x`, /nested more than 64 deep \(line 3/],
    [`a: [${'1,'.repeat(3e5)}]`, /more than 200000 values/],
    [`a: [${','.repeat(3e5)}]`, /more than 200000 values/],
    [bomb('[x]', (aliases) => `[${aliases}]`), /values, with aliases written out/],
    [bomb('{ x: 1 }', (aliases) => `{ <<: [${aliases}] }`), /values, with aliases written out/],
  ];
  for (const load of [loadScenario, loadMaterial])
    for (const [text, pattern] of cases) await refusesQuickly(load, `DATA: 1\n${text}`, pattern);
});

test('a table beyond a limit, or with a long run of one character, is refused quickly', async () => {
  const cases = [
    ['1'.repeat(1e6 + 1), /line 1: it has more than 1000000 characters/],
    ['\n'.repeat(1e6 + 1), /more than 1000000 lines/],
    [`${'1'.repeat(3e5)}x,1`, /line 1/],
    [`${' '.repeat(3e5)}x`, /line 1/],
    [`${' \n'.repeat(1e5)}x`, /line 100001/],
  ];
  for (const load of [loadMeasurement, loadMaterial, loadDensity])
    for (const [text, pattern] of cases) await refusesQuickly(load, text, pattern);
});

const scenario = (text) => loadScenario(writeFiles({ 'scenario.yaml': text }));

test('aliases, merges, a fence and no-break spaces read as the plain scenario does', async () => {
  const text =
    '```yaml\nmaterials:\n\u00a0\u00a0a: &a { n: 1.5 }\n  b: { <<: *a, k: 0 }\nsuperstrate:\u00a0air\n' +
    'layers: [{ thickness: 9, material: b }]\nsubstrate: *a\nlight: { wavelength: 500 }\n```';
  close((await simulate(await scenario(text))).results[0].R, 0.04, 1e-15);
});

test("the format's keys and keywords may be in capitals, and the user's names keep their case", async () => {
  const text = `Unit: NM
PARAMETERS: { N: { Value: 1.5 }, n: 7 }
Materials: { Glass: { N: N } }
Superstrate: air
SUBSTRATE: Glass
Light: { Wavelength: 500, Polarization: [P] }`;
  const [row] = (await simulate(await scenario(text))).results;
  assert.is(row.polarization, 'p');
  close(row.R, 0.04, 1e-15);
  await refuses(() => scenario(`${text}\nLIGHT: {}`), 'InputError', /^LIGHT: unknown key/);
});

test('YAML in doubt names its line', async () => {
  const cases = [
    ['a: 1\nsubstrate: { n: 1,5 }', /decimal comma.*line 2/],
    ['a: 1\nb: *c', /alias \*c has no anchor.*line 2/],
    ['a: 1\n---\nb: 1', /more than one YAML document.*line 2/],
    ['a: 1\n[b]: 1', /a key must be a name.*line 2/],
  ];
  for (const [text, pattern] of cases) await refuses(() => scenario(text), 'InputError', pattern);
});

test.run();
