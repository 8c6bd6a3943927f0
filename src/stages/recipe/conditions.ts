export * from './read-recipe.js'; // MOVED
