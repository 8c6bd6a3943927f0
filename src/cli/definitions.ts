export * from './words.js'; // MOVED
