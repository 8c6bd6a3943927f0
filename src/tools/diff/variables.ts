export * from './compare.js'; // MOVED
