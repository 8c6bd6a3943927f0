export * from './mark-secret.js'; // MOVED
