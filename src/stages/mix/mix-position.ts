export * from './operands.js'; // MOVED
