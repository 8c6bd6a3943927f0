export * from './project.js'; // MOVED
