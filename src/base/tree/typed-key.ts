export * from './path.js'; // MOVED
