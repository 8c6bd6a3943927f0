export * from './compile.js'; // MOVED
