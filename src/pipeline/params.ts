export * from './run-settings.js'; // MOVED
