export * from './content.js'; // MOVED
