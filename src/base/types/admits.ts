export * from './type.js'; // MOVED
