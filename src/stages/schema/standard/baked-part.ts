export * from './partial-output.js'; // MOVED
