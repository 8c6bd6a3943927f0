export * from './yaml.js'; // MOVED
