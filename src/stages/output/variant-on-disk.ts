export * from './find-drift.js'; // MOVED
