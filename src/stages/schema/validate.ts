export * from './checker.js'; // MOVED
