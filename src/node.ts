import { installNodePlatform } from './backends/node-platform.js';

installNodePlatform();

export * from './index.js';
export { densityToCsv, densityToPng } from './design/pixel-files.js';
export { designReport, fitReport, type ReportOptions } from './report/page/index.js';
export { fitEach, type FittedFile } from './scenario/each.js';
export { loadDensity, loadMaterial, loadMeasurement, loadScenario } from './scenario/load.js';
