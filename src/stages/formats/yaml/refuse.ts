export * from './syntax-errors.js'; // MOVED
