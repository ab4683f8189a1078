import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeFiles } from '../helpers.js';

/** A film on glass, whose reflectance has a closed form. */
export const film = (sweep, light = '{ wavelength: [500, 600], polarization: s }') => `
parameters: { d: { value: 100, min: 20, max: 900 }, n: 2 }
superstrate: air
layers: [{ thickness: d, material: { n: n } }]
substrate: { n: 1.5 }
light: ${light}
sweep: ${sweep}
`;

export function airy({ d = 100, n = 2 }, wavelength) {
  const [a, b, cos] = [(1 - n) / (1 + n), (n - 1.5) / (n + 1.5), Math.cos((4 * Math.PI * n * d) / wavelength)];
  return (a * a + b * b + 2 * a * b * cos) / (1 + a * a * b * b + 2 * a * b * cos);
}

/** Lines, at some tens of milliseconds a point. */
export const lines = (count) => `
parameters: { width: 300 }
lattice: 800
superstrate: air
layers: [{ thickness: 300, material: air, shapes: [{ line: width, material: { n: 2 } }] }]
substrate: { n: 1.5 }
light: { wavelength: [600, 700], theta: 10, phi: 30 }
solver: { orders: 20 }
sweep: { width: { from: 100, to: 700, count: ${count} } }
`;

/** A scenario in a new folder, and a function that gives paths beside it. */
export function place(text, others = {}) {
  const path = writeFiles({ 'case.yaml': text, ...others });
  return [path, (name) => join(dirname(path), name)];
}

export const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');
export const linesIn = (path) => textOf(path).split('\n').slice(0, -1);
export const recordsIn = (path) => linesIn(path).map((line) => JSON.parse(line));

export async function until(holds, what) {
  for (let tries = 0; !(await holds()); tries++) {
    if (tries === 6000) throw new Error(`It never came about that ${what}.`);
    await sleep(20);
  }
}

/** The command in the background. `output` is all that it has printed, and `ended` its status. */
export function start(args, env = {}) {
  const child = spawn(process.execPath, ['dist/src/cli/main.js', ...args], { env: { ...process.env, ...env } });
  const running = { child, output: '', ended: new Promise((done) => child.on('close', done)) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (running.output += text));
  return running;
}
