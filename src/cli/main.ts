#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { METHODS } from '../../optimizers/methods.js';
import { PRECISIONS } from '../backends/device/device.js';
import { DEVICES, NODE_BACKENDS } from '../backends/selection.js';
import { ComputationError, InputError } from '../errors.js';
import { FINISHES, LOSSES, OPTIMIZERS } from '../metrology/fit-settings.js';
import { AXES, COMPONENTS, NAMED_POLARIZATIONS, PICTURES, PLANES, QUANTITIES } from '../report/plot/request.js';
import { printable } from '../report/table.js';
import * as commands from './commands.js';
import { VERSION } from './running.js';

const [FAILED, BAD_INPUT] = [1, 2];

const program = new Command('littrow')
  .description('Differentiable RCWA: solve gratings and films, fit profiles to measurements, and design metasurfaces.')
  .version(VERSION)
  .addHelpText('after', '\nExit status: 0 for success, 1 for a computation that failed, 2 for bad input.')
  .exitOverride();

function command(name: string, description: string): Command {
  const added = program.command(name).description(description);
  if (name !== 'plot') added.option('--json', 'print one JSON document, with numbers in full precision');
  return added
    .addOption(
      new Option('--backend <name>', 'the kernels to use; by default the fastest on the CPU').choices(NODE_BACKENDS),
    )
    .addOption(new Option('--precision <name>', 'of the backend tensorflow; by default double').choices(PRECISIONS))
    .addOption(new Option('--device <kind>', 'make any other kind an error').choices(DEVICES));
}

function scenarioCommand(
  name: Exclude<keyof typeof commands, 'materials' | 'doctor' | 'studio'>,
  description: string,
): Command {
  return command(name, description)
    .argument('<file>', 'a scenario, in YAML or JSON')
    .option('--no-shortcuts', 'take the general path, without symmetry or other savings')
    .action(async (file: string, flags: object) => {
      try {
        await commands[name](file, flags as never);
      } catch (error) {
        if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
        process.stderr.write(`littrow: ${printable(`${file}: ${error.message}`)}\n`);
        process.exitCode = error instanceof InputError ? BAD_INPUT : FAILED;
      }
    });
}

function positiveCount(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Expected a whole number, 1 or more.');
  return Number(text);
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Expected a whole number, 0 or more.');
  return Number(text);
}

function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number(text) < Infinity)) throw new InvalidArgumentError('Expected a positive number.');
  return Number(text);
}

function finiteNumber(text: string): number {
  if (!text.trim() || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Expected a number.');
  return Number(text);
}

const BY_ORDER = ['--by-order', 'list each diffraction order instead of the totals'] as const;
const OUT = ['--out <file>', 'also write the result to a file that ends in .csv or .json'] as const;
const SEED = ['--seed <number>', 'of the random numbers; by default 1', wholeNumber] as const;
scenarioCommand('solve', 'reflectance, transmittance, Ψ and Δ')
  .option(...BY_ORDER)
  .option(...OUT);
scenarioCommand('sensitivity', 'their derivatives by every parameter')
  .option(...BY_ORDER)
  .option(...OUT);
scenarioCommand('converge', 'show the result against orders and slices, and recommend both').option(
  '--tolerance <error>',
  'of any efficiency; by default 0.001',
  positiveNumber,
);
scenarioCommand('fit', 'fit the bounded parameters to the measurements')
  .addOption(new Option('--optimizer <name>', 'by default levenberg-marquardt').choices(OPTIMIZERS))
  .option('--max-iterations <count>', 'by default 100 for Levenberg-Marquardt, and else 1000', positiveCount)
  .addOption(new Option('--loss <name>', 'by default squares; the others resist outliers').choices(LOSSES))
  .addOption(new Option('--finish <precision>', 'after steps in single precision; by default double').choices(FINISHES))
  .option('--global', 'search all of the bounds, and report rival minima')
  .option('--starts <count>', 'the descents of that search', positiveCount)
  .option('--posterior', 'sample the posterior distribution')
  .option('--draws <count>', 'the samples to keep; by default 2000', positiveCount)
  .option(...SEED)
  .option(
    '--each <path>',
    'fit each file of a folder into one table; may be repeated',
    (path: string, paths: string[] = []) => [...paths, path],
  )
  .option(...OUT)
  .option('--residuals <file>', 'write the data beside the model, as CSV')
  .option('--report <file>', 'write a self-contained HTML page');
scenarioCommand('design', 'optimise patterns and shapes, or lay out a metalens')
  .addOption(new Option('--optimizer <name>', 'by default l-bfgs-b').choices(METHODS))
  .option('--starts <count>', 'how many random starts to try', positiveCount)
  .option(...SEED)
  .option('--checkpoint <file>', 'where to keep the progress; by default beside the scenario')
  .option('--resume', 'go on from the checkpoint')
  .option('--out <file>', 'write the pattern or the sizes as .csv, or the whole result as .json')
  .option('--png <file>', 'write the pattern as a picture')
  .option('--gds <file>', 'write the layout as GDSII')
  .option('--report <file>', 'write a self-contained HTML page');
scenarioCommand('predict', 'what the instruments of the plan or the measurements would read').option(...OUT);
scenarioCommand('precision', 'the Fisher information, and the best standard errors that the noise allows')
  .option('--choose <count>', 'pick this many wavelengths and angles', positiveCount)
  .option('--targets <names>', 'the parameters that they should pin, with commas', (names: string) =>
    names.split(',').map((name) => name.trim()),
  )
  .option(...OUT);
scenarioCommand('tolerances', "carry the parameters' tolerances through to the results")
  .option('--draws <count>', 'also solve this many random structures', positiveCount)
  .option(...SEED)
  .option(...BY_ORDER)
  .option(...OUT);
scenarioCommand('plot', 'draw the structure, a spectrum, its derivatives, the orders or a field')
  .requiredOption('--out <file>', 'the picture to write, ending in .svg or .png')
  .addOption(new Option('--show <picture>', 'what to draw').choices(PICTURES).default(PICTURES[0]))
  .addOption(new Option('--quantity <name>', 'of a spectrum or its derivatives; by default power').choices(QUANTITIES))
  .addOption(new Option('--plane <axes>', 'of a field; by default xz').choices(PLANES))
  .addOption(new Option('--component <name>', 'of a field; by default E2, which is |E|²').choices(COMPONENTS))
  .option('--x <place>', 'of the plane yz', finiteNumber)
  .option('--y <place>', 'of the plane xz', finiteNumber)
  .option('--z <depth>', 'of the plane xy', finiteNumber)
  .option('--wavelength <value>', "in place of the scenario's", positiveNumber)
  .option('--theta <degrees>', "in place of the scenario's", finiteNumber)
  .option('--phi <degrees>', "in place of the scenario's", finiteNumber)
  .addOption(new Option('--polarization <name>', "in place of the scenario's").choices(NAMED_POLARIZATIONS))
  .addOption(new Option('--moment <axis>', "in place of the dipole's").choices(AXES));
program
  .command('studio')
  .description('serve a page on which to explore, fit and design in the browser')
  .argument('[file]', 'a scenario to open it with')
  .option('--port <number>', 'on 127.0.0.1; by default a free one', wholeNumber)
  .option('--out <folder>', 'write the page there for a static host, and serve nothing')
  .action(commands.studio);
command('materials', 'list the built-in materials, with their ranges and sources').action(commands.materials);
command('doctor', 'show which kernels are in use, their speed, and how to get faster ones').action(commands.doctor);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`littrow: cannot write the output: ${error.message}\n`);
  process.exitCode = FAILED;
});

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
}
