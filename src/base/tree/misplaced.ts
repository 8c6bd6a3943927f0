export * from './key-hints.js'; // MOVED
