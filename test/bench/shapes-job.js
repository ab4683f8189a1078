// One solve of a layer with many shapes, in a process of its own. Prints its processor time and memory as JSON.
import { exact, solve, tf } from 'littrow';
import { crowdedLayer } from '../geometry/crowded.js';

const [kind, count, mode] = process.argv.slice(2);

function once(shapes) {
  const { sizes, structureOf } = crowdedLayer(kind, shapes);
  const light = { wavelength: 0.633, theta: 20, polarization: 's' };
  const reflectance = (each) => solve(structureOf(each), light, { orders: 2 }).reflectance();
  tf.tidy(() => (mode === 'value' ? reflectance(sizes) : tf.grad((all) => reflectance(tf.unstack(all)))(exact(sizes))));
}

once(10);
const [before, start] = [process.resourceUsage().maxRSS, process.cpuUsage()];
once(Number(count));
const { user, system } = process.cpuUsage(start);
console.log(
  JSON.stringify({ seconds: (user + system) / 1e6, addedBytes: 1024 * (process.resourceUsage().maxRSS - before) }),
);
