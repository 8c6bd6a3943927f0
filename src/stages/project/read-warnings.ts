export * from './read-project.js'; // MOVED
