export * from './planner.js'; // MOVED
