export * from './build.js'; // MOVED
