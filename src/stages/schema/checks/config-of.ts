export * from './checks-file.js'; // MOVED
