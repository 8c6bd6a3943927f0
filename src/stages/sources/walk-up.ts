export * from './folders.js'; // MOVED
