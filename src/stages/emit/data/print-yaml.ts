export * from './print-data.js'; // MOVED
