export * from '../language.js'; // MOVED
