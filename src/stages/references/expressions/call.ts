export * from './values.js'; // MOVED
