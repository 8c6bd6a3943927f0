// Run in a fresh process: prints how long one import takes, and the configuration that it gave.
const [specifier, name] = process.argv.slice(2);
const start = performance.now();
const values = (await import(specifier))[name];
const ms = performance.now() - start;
console.log(JSON.stringify({ ms, values }));
