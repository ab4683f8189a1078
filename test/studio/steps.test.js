// What the studio watches: the steps of a fit and of a design.
import { design, fit, loadScenario } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';

test('the steps of a fit lead from its start to its result', async () => {
  const steps = [];
  const model = await loadScenario('scenarios/trapezoid/quick.yaml');
  const result = await fit(
    { ...model, solver: { orders: 4, slices: 2 } },
    { onStep: (step) => steps.push(step), onWarning() {} },
  );
  assert.equal(steps[0].parameters, { cd: 125, height: 165, wall: 83 });
  const parameters = Object.fromEntries(result.free.map((name) => [name, result.parameters[name].value]));
  assert.equal(steps.at(-1), { parameters, rms: result.rms, data: result.data });
});

test('the steps of a design lead from a grey pattern to its result', async () => {
  const [model, steps] = [await loadScenario('scenarios/deflector/design.yaml'), []];
  const brief = { patterns: { mask: { pixels: 32 } }, stages: [{ beta: 4, iterations: 4 }], polish: 6 };
  const { history, patterns } = await design(
    { ...model, solver: { orders: 5 }, design: { ...model.design, ...brief } },
    { onProgress: ({ step }) => step && steps.push({ ...step, ...step.patterns()[0] }), onWarning() {} },
  );
  assert.equal(
    steps.map(({ objective }) => objective),
    history.flatMap(({ objectives }) => objectives),
  );
  assert.ok(steps[0].values.some((value) => value > 0.1 && value < 0.9));
  assert.equal(steps.at(-1).values, patterns.mask.values.flat());
});

test.run();
