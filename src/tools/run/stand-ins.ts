export * from './substitute-modules.js'; // MOVED
