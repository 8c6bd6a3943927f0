export * from './read-json-schema.js'; // MOVED
