export * from './resolver.js'; // MOVED
