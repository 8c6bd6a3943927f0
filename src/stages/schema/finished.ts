export * from './defaults.js'; // MOVED
