export * from './table.js'; // MOVED
