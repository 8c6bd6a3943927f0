export * from './diagnostic.js'; // MOVED
