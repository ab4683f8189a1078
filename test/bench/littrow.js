// Littrow's side of the benchmark: one job on standard input, one line of results out, as for the peers.
import { readFileSync } from 'node:fs';
import { kernelSet, loadedKernels } from '#src/backends/selection.js';
import { measureSpeed } from '#src/backends/self-test.js';
import { currentBackend, exact, jacobian, solve, tf } from 'littrow';

const { case: work, mode, runs, options: extra, productSize, warm = true } = JSON.parse(readFileSync(0, 'utf8'));
const options = { orders: work.orders, ...extra };
const air = { n: 1 };

const MODELS = {
  pillars(x) {
    const [re, im, thickness, width, height] = tf.unstack(x);
    const layers = [
      { thickness, material: air, shapes: [{ rectangle: [width, height], material: { eps: [re, im] } }] },
    ];
    const { periods, substrateEps, wavelength, theta, phi } = work;
    const structure = { lattice: periods, superstrate: air, layers, substrate: { eps: substrateEps } };
    const solution = solve(structure, { wavelength, theta, phi, polarization: 'p' }, options);
    return work.everyOrder ? tf.concat(Object.values(solution.efficiencies())) : solution.reflectance([0, 0]);
  },
  trapezoid(x) {
    const [bottom, top, thickness] = tf.unstack(x);
    const silicon = { n: work.index[0], k: work.index[1] };
    const layers = [
      { thickness, material: air, slices: work.slices, shapes: [{ line: { bottom, top }, material: silicon }] },
    ];
    const structure = { lattice: work.period, superstrate: air, layers, substrate: silicon };
    const solution = solve(structure, { wavelength: work.wavelengths, theta: work.theta }, options);
    return tf.stack([solution.psi(), solution.delta()], 1);
  },
  pixels(values) {
    const layers = [{ thickness: work.thickness, density: { values, materials: work.eps.map((eps) => ({ eps })) } }];
    const structure = {
      lattice: work.periods,
      superstrate: { n: work.superstrateIndex },
      layers,
      substrate: { n: work.substrateIndex },
    };
    return solve(structure, { wavelength: work.wavelength, polarization: 'p' }, options).transmittance([1, 0]);
  },
};

function evaluate(run) {
  const [f, x] = [MODELS[work.kind], exact(work.parameters ?? work.density)];
  if (mode === 'value' || (mode === 'turns' && run % 2 === 0)) return { values: [...f(x).dataSync()] };
  const { value, grad, jacobian: whole } = work.kind === 'trapezoid' ? jacobian(f, x) : tf.valueAndGrad(f)(x);
  return { values: [...value.dataSync()], gradient: [...(grad ?? whole).dataSync()] };
}

function once(run) {
  let result;
  tf.tidy(() => void (result = evaluate(run)));
  return result;
}

// JavaScript is compiled while it runs, so the warm-up is a length of time and not one call.
if (warm) for (let run = 0, end = performance.now() + 3000; performance.now() < end;) once(run++);

let result;
const cpuBefore = process.cpuUsage();
const seconds = Array.from({ length: runs }, (_, run) => {
  const start = performance.now();
  result = once(run);
  return (performance.now() - start) / 1000;
});
const { user, system } = process.cpuUsage(cpuBefore);
const cores = (user + system) / 1e6 / seconds.reduce((sum, each) => sum + each);
const peakBytes = 1024 * process.resourceUsage().maxRSS;
loadedKernels().threads?.use(true);
const productSeconds = productSize && (8 * productSize ** 3) / measureSpeed(kernelSet(), productSize, 500) / 1e9;
console.log(
  JSON.stringify({ ...result, seconds, cores, peakBytes, productSeconds, setup: currentBackend().description }),
);
