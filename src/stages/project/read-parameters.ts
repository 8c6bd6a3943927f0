export * from './read-target.js'; // MOVED
