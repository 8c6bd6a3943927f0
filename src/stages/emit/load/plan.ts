export * from './load-table.js'; // MOVED
