import { installNodePlatform } from './backends/node-platform.js';

installNodePlatform();

export * from './index.js';
export { designReport, fitReport, type ReportOptions } from './report/page/index.js';
export { fitEach, type FittedFile } from './scenario/each.js';
export { loadDensity } from './scenario/density-file.js';
export { loadScenario } from './scenario/load.js';
export { loadMeasurement, type FileOptions } from './scenario/measurement-file.js';
export { loadMaterial } from './scenario/material-file.js';
