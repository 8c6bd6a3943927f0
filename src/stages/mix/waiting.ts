export * from './postpone.js'; // MOVED
