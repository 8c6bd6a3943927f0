export { caseOf, coalesce, switchOn, type Case } from './branches.js';
export {
  datasetClass,
  listOf,
  recordOf,
  setOf,
  tupleOf,
  type DatasetClass,
} from './collections.js';
export {
  abstractDataset,
  dataset,
  datasetInterface,
  implement,
  type AbstractDataset,
  type Overloadable,
} from './dataset.js';
export { DatasetError } from './error.js';
export { mapOver, type Mapped } from './map-over.js';
export { optionsOf, type Option, type Options } from './options.js';
export { filter, map, reduce, step } from './steps.js';
export type { Dataset, Explanation, Source, Step } from './types.js';
