export * from './fit.js'; // MOVED
