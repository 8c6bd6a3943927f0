export * from './parts.js'; // MOVED
