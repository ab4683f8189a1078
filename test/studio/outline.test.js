import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parse } from 'yaml';
import { dialsIn, measuring, placeOfFault } from '#src/studio/page/outline.js';

test('each parameter that is a number has a dial at its place', () => {
  const text =
    'Parameters:\n  a: { Value: 1.50, min: 1 } # one\n  n: 8\n  bad: x\nlayers: [{ slices: 2 * n, thickness: a }]\n';
  assert.equal(
    dialsIn(text).map(({ name, from, to, min, isCount }) => [name, text.slice(from, to), min, isCount]),
    [
      ['a', '1.50', 1, false],
      ['n', '8', undefined, true],
    ],
  );
  assert.is(dialsIn('parameters: { a: 1'), undefined);
});

test('a fault is placed as deep as its key goes', () => {
  const text = 'layers:\n  - { Thickness: -1 }\n  - { material: { file: data/si.csv } }\n';
  const marked = (key, message = '') => {
    const place = placeOfFault(text, { key, message });
    return place && text.slice(place.from, place.to);
  };
  assert.is(marked('layers[0].thickness'), 'Thickness: -1');
  assert.is(marked('layers[0].material'), '{ Thickness: -1 }');
  assert.is(marked('si.csv, line 3'), 'data/si.csv');
  assert.is(marked('', 'a fault (line 2, column 7)'), 'Thickness: -1 }');
  assert.is(marked('substrate'), undefined);
});

test('a file becomes the first measurement in any layout, and comments stay', () => {
  for (const name of ['b.csv', 'die 7, "left".txt', '1.5'])
    for (const layout of [
      'unit: nm',
      '{ "unit": "nm" }',
      'unit: nm\nmeasurements:',
      'unit: nm\nmeasurements: [{ theta: 65 }]',
      'unit: nm\nmeasurements:\n  - file: a.csv\n  - file: c.csv',
      '{ "unit": "nm", "measurements": [{ "file": "a.csv" }] }',
    ]) {
      const text = `# mine\n${layout}\n`;
      const { from, to, insert } = measuring(text, name);
      const edited = text.slice(0, from) + insert + text.slice(to);
      const [first, ...others] = parse(text).measurements ?? [];
      assert.equal(parse(edited), { unit: 'nm', measurements: [{ ...first, file: name }, ...others] });
      assert.match(edited, '# mine');
    }
});

test.run();
