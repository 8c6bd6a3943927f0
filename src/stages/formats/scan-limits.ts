export * from './scan.js'; // MOVED
