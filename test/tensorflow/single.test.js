import { exact, solve, tf, useBackend } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { air, allEfficiencies, close, numbers } from '../helpers.js';
import { MOUNTS, pillars, START, TRUTH } from '../suite/optics.js';

const figure = (text) => process.env.SHOW_FIGURES && console.log(text);

function inBoth(work) {
  useBackend('auto');
  const double = work();
  useBackend('tensorflow', { precision: 'single' });
  return [double, work()];
}

test('a metal disc keeps Rx = Ry to its estimated error as the orders grow, and warns beyond 1e-4', () => {
  const shapes = [{ circle: 0.15, material: { eps: [-30, 2] } }];
  const structure = {
    lattice: [0.7, 0.7],
    superstrate: air,
    layers: [{ thickness: 0.05, material: air, shapes }],
    substrate: air,
  };
  for (const harmonics of [50, 100, 200, 400, 800]) {
    let warned = false;
    const onWarning = (message) => (warned ||= message.includes('single precision'));
    const [double, single] = inBoth(() => solve(structure, { wavelength: 1 }, { harmonics, onWarning }));
    const { roundingError } = single.truncation.device;
    const [exactly, roughly] = [double, single].map((each) => numbers(each.reflectance()));
    close(exactly[0], exactly[1], 1e-10);
    close(roughly[0], roughly[1], roundingError, `${harmonics} harmonics`);
    close(roughly, exactly, roundingError, `${harmonics} harmonics`);
    assert.is(warned, roundingError > 1e-4);
    figure(`${harmonics}: ${Math.max(...roughly.map((R, k) => Math.abs(R - exactly[k])))}, estimated ${roundingError}`);
  }
});

test("the paper's pillars are within 1e-4 at 357 harmonics too", () => {
  for (const mount of MOUNTS) {
    const [double, single] = inBoth(() =>
      allEfficiencies(solve(pillars(exact(TRUTH)), mount, { orders: [10, 8], onWarning() {} })),
    );
    close(single, double, 1e-4);
    figure(`357 harmonics: ${tf.max(tf.abs(tf.sub(single, double))).arraySync()}`);
  }
});

test("the paper's retrieval by Adam reaches a loss of 1e-9", () => {
  const efficiencies = (x, mount) => allEfficiencies(solve(pillars(x), mount, { orders: [5, 4], onWarning() {} }));
  useBackend('auto');
  const targets = MOUNTS.map((mount) => efficiencies(exact(TRUTH), mount));
  useBackend('tensorflow', { precision: 'single', checkRounding: false });
  const [x, optimizer] = [tf.variable(exact(START)), tf.train.adam(0.05)];
  const lossOf = (k) => tf.sum(tf.squaredDifference(efficiencies(x, MOUNTS[k]), targets[k]));
  let [loss, epochs] = [Infinity, 0];
  for (; loss >= 1e-9 && epochs < 400; epochs++) {
    loss = tf.tidy(() => {
      for (const k of MOUNTS.keys()) {
        optimizer.minimize(() => lossOf(k));
        x.assign(tf.relu(x));
      }
      return lossOf(0).arraySync() + lossOf(1).arraySync();
    });
  }
  assert.ok(loss < 1e-9, `the loss is ${loss}`);
  close(x, TRUTH, 1e-2);
  figure(`Adam: loss ${loss} after ${epochs} epochs`);
});

test.run();
