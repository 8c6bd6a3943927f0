// Loaded into every tool that a test runs: `next dev`, for one, asks the registry for its newest
// version.
const { fetch } = globalThis;
globalThis.fetch = (request, options) => {
  const { hostname } = new URL(request.url ?? request);
  return ['', '127.0.0.1', 'localhost', '[::1]'].includes(hostname)
    ? fetch(request, options)
    : Promise.reject(new TypeError(`A test may not reach ${hostname}`));
};
