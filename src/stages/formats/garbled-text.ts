export * from './parse.js'; // MOVED
