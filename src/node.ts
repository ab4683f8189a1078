import { installNodePlatform } from './backends/node-platform.js';

installNodePlatform();

export * from './index.js';
export { loadScenario } from './scenario/load.js';
