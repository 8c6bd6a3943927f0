export * from './download.js'; // MOVED
