import { currentBackend } from 'littrow';
import { test } from 'uvu';
import { addSuite } from '../suite/in-node.js';
import { runCase } from '../suite/index.js';

addSuite(test, currentBackend().name, runCase);

test.run();
