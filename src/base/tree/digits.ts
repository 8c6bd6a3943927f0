export * from '../types/read-text.js'; // MOVED
