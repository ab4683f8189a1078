// Whether the errors that the default search states can be trusted. The references are kept between runs.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'littrow';
import { CACHE, duration, installPeers, median, printTable, runPython } from './jobs.js';
import { casesOf } from './truncation-cases.js';

function valuesIn({ results }) {
  const entries = results.flatMap(({ polarization, orders }) =>
    orders.flatMap(({ m, n, ...powers }) =>
      ['R', 'T'].map((name) => [`${name} ${polarization} ${m},${n}`, powers[name]]),
    ),
  );
  return { efficiencies: Object.fromEntries(entries), psi: results[0].psi, delta: results[0].delta };
}

/** The largest error of an order's efficiency or of a total, and those of Ψ and Δ. */
function errorsOf(got, wanted) {
  const totals = {};
  const errors = Object.keys({ ...got.efficiencies, ...wanted.efficiencies }).map((key) => {
    const error = (got.efficiencies[key] ?? 0) - (wanted.efficiencies[key] ?? 0);
    totals[key.slice(0, 3)] = (totals[key.slice(0, 3)] ?? 0) + error;
    return error;
  });
  const turn = Math.abs(got.delta - wanted.delta);
  return {
    efficiency: Math.max(...[...errors, ...Object.values(totals)].map(Math.abs)),
    psi: Math.abs(got.psi - wanted.psi),
    delta: Math.min(turn, 360 - turn),
  };
}

/** Each has a `reference`, and a `coarser` one that shows its doubt. */
async function referencesOf(cases, round) {
  const file = join(CACHE, `truncation-references-${round}.json`);
  const known = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  const missing = cases.filter(({ seed }) => !known[seed]);
  const lines = missing.filter(({ primitive }) => !primitive);
  if (lines.length) {
    installPeers('requirements-fem.txt');
    for (const found of runPython('lines_fem.py', lines)) known[found.seed] = found;
  }
  for (const { seed, primitive, light } of missing.filter(({ primitive }) => primitive)) {
    const at = async (harmonics) =>
      valuesIn(await simulate({ structure: primitive, light, solver: { harmonics, factorization: 'vector' } }));
    known[seed] = { coarser: await at(1400), reference: await at(2400) };
  }
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(file, JSON.stringify(known));
  return known;
}

async function outcomeOf({ structure, light, family, seed }, { reference, coarser }) {
  const start = process.cpuUsage();
  const results = await simulate({ structure, light });
  const { user, system } = process.cpuUsage(start);
  const { harmonics, slices, error, errors } = results.truncation;
  const [truth, doubt] = [valuesIn(results), coarser].map((each) => errorsOf(each, reference));
  const stated = { ...errors, efficiency: error };
  // Symmetry makes some errors mere rounding.
  const ratios = Object.keys(truth).map((name) => (truth[name] > 1e-9 ? truth[name] / stated[name] : 0));
  const [warned, seconds] = [results.warnings.length > 0, (user + system) / 1e6];
  return { family, seed, warned, ratio: Math.max(...ratios), harmonics, slices, seconds, truth, stated, doubt };
}

export async function truncation([round = '0', pattern = '']) {
  const cases = casesOf(Number(round)).filter(({ family, seed }) => new RegExp(pattern).test(`${family} ${seed}`));
  const references = await referencesOf(cases, round);
  const outcomes = [];
  for (const each of cases) {
    outcomes.push(await outcomeOf(each, references[each.seed]));
    console.error(JSON.stringify(outcomes.at(-1)));
  }
  const rowOf = (label, members) => {
    const quiet = members.filter(({ warned }) => !warned);
    const largest = (pick, digits) => (quiet.length ? Math.max(...quiet.map(pick)).toPrecision(digits) : '–');
    return [
      label,
      members.length,
      members.length - quiet.length,
      quiet.filter(({ ratio }) => !(ratio <= 2)).length,
      largest(({ ratio }) => ratio, 2),
      largest(({ truth }) => truth.efficiency, 1),
      duration(median(members.map(({ seconds }) => seconds))),
    ];
  };
  const families = [...new Set(cases.map(({ family }) => family))];
  printTable(
    ['Family', 'Structures', 'Warned', 'Misled', 'Largest true over stated', 'Largest error', 'Median CPU time'],
    [
      ...families.map((name) =>
        rowOf(
          name,
          outcomes.filter(({ family }) => family === name),
        ),
      ),
      rowOf('All', outcomes),
    ],
  );
}
