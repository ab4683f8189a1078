import { currentBackend } from '../../index.js';
import type { Input, Order, Output, Reply, Tasks, Tell } from '../protocol.js';
import { runDesign } from './designing.js';
import { runFit } from './fitting.js';
import { faultOf, read, recognize } from './reading.js';
import { draw, tabulate } from './views.js';

type Handlers = { [Name in keyof Tasks]: (input: Input<Name>, tell: Tell) => Output<Name> | Promise<Output<Name>> };

const HANDLERS: Handlers = { read, recognize, draw, tabulate, fit: runFit, design: runDesign };

const reply = (message: Reply): void => postMessage(message);

/** Every request passes through here, one at a time. */
async function carryOut<Name extends keyof Tasks>({ task, input }: Order<Name>): Promise<void> {
  try {
    const output = await HANDLERS[task](input, (update) => reply({ update }));
    reply({ output, backend: currentBackend().description });
  } catch (error) {
    reply({ fault: faultOf(error) });
  }
}

addEventListener('message', ({ data }: MessageEvent<Order>) => void carryOut(data));
