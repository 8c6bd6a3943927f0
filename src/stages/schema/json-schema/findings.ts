export * from './explain.js'; // MOVED
