export * from './composer.js'; // MOVED
