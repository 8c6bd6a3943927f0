export * from './declared-key.js'; // MOVED
