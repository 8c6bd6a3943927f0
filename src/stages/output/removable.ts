export * from './leftovers.js'; // MOVED
