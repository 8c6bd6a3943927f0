export * from './value-checks.js'; // MOVED
