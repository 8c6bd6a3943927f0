export * from './conform-scalar.js'; // MOVED
