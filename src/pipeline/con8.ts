export * from './open-project.js'; // MOVED
