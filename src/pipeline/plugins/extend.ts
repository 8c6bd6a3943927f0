export * from './extensions.js'; // MOVED
