export * from './read-validator.js'; // MOVED
