export * from './key-checks.js'; // MOVED
