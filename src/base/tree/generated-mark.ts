export * from '../host/files/files.js'; // MOVED
