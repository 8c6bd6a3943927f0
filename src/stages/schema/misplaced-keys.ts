export * from './target-schema.js'; // MOVED
