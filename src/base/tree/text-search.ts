export * from './visit.js'; // MOVED
