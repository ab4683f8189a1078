import { notify } from './status.js';
import { Studio } from './studio.js';

try {
  const response = await fetch('scenarios.json', { cache: 'no-cache' });
  if (!response.ok) throw new Error(`scenarios.json gave the status ${response.status}`);
  new Studio(await response.json());
} catch (error) {
  notify(`The studio could not start: ${(error as Error).message}`);
}
