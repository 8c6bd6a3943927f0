export * from './project-calls.js'; // MOVED
