export * from './walk.js'; // MOVED
