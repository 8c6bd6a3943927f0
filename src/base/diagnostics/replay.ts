export * from '../tree/memo.js'; // MOVED
