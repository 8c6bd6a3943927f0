export * from './ingredient.js'; // MOVED
