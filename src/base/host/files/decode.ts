export * from './encoding.js'; // MOVED
