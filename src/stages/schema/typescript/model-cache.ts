export * from './read-typescript.js'; // MOVED
