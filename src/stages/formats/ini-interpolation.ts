export * from './ini.js'; // MOVED
