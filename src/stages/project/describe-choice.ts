export * from './choose-variant.js'; // MOVED
