export * from './lock.js'; // MOVED
