export * from './params.js'; // MOVED
