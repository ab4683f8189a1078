export { multiply } from './complex-product';
export { eig } from './eig';
export { factor, solve } from './lu';
export { multiplyReal } from './real-product';
export { operandsStart } from './workspace';
