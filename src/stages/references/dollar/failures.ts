export * from '../dollar.js'; // MOVED
