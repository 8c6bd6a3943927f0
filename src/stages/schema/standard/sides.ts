export * from './model.js'; // MOVED
