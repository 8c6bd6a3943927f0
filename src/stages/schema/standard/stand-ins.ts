export * from './runner.js'; // MOVED
