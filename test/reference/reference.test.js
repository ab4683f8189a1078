// Each case is a scenario and the values that independent solvers give for it. Its JSON file names their source.
import { readdirSync, readFileSync } from 'node:fs';
import { fit, loadScenario, sensitivity, simulate } from 'littrow';
import { test } from 'uvu';
import { close, refuses } from '../helpers.js';

const FOLDER = 'test/reference/cases';
const COMMANDS = { solve: simulate, sensitivity, fit };

function lookUp(output, { at, order, parameter, quantity }) {
  if (!at) return output.parameters[parameter][quantity];
  const row = output.results.find((each) => Object.keys(at).every((key) => each[key] === at[key]));
  const values = parameter ? row.gradient[parameter] : row;
  return (order ? values.orders.find(({ m, n }) => m === order[0] && n === order[1]) : values)[quantity];
}

for (const file of readdirSync(FOLDER).filter((name) => name.endsWith('.json'))) {
  const { command, checks, refusal } = JSON.parse(readFileSync(`${FOLDER}/${file}`, 'utf8'));
  test(file.replace('.json', ''), async () => {
    const run = async () => COMMANDS[command](await loadScenario(`${FOLDER}/${file.replace('.json', '.yaml')}`));
    if (refusal) return refuses(run, 'InputError', new RegExp(refusal[0]));
    const output = await run();
    for (const check of checks) {
      const error = lookUp(output, check) - check.value;
      const turns = check.quantity === 'delta' && !check.parameter ? Math.round(error / 360) : 0;
      close(error - 360 * turns, 0, check.tolerance, JSON.stringify(check));
    }
  });
}

test.run();
