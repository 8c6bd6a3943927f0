export * from './spelling.js'; // MOVED
