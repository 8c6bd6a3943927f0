export * from './valibot.js'; // MOVED
