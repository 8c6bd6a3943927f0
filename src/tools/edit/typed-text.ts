export * from './entered-value.js'; // MOVED
