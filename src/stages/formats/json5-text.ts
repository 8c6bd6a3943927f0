export * from './json.js'; // MOVED
