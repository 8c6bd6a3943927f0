export * from './standard-schema.js'; // MOVED
