export * from './sops.js'; // MOVED
