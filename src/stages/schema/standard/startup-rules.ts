export * from './fixed-output.js'; // MOVED
