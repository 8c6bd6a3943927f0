// Builds or serves the site in the working folder with the real Vite, and prints what its page gets.
// It is a process of its own, since Vite writes to `process.env`.
import { build, createLogger, createServer } from 'vite';

const [command, mode] = process.argv.slice(2);
let said = '';
const hear = (message) => void (said += `${message}\n`);
const customLogger = { ...createLogger('silent'), warn: hear, warnOnce: hear, error: hear };

async function readBuild() {
  const lib = { entry: 'main.js', formats: ['es'] };
  const [{ output }] = await build({ mode, customLogger, build: { write: false, lib } });
  return import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
}

async function readServer() {
  const server = await createServer({
    mode,
    customLogger,
    optimizeDeps: { noDiscovery: true },
    server: { middlewareMode: true, ws: false, watch: null },
  });
  try {
    return await server.ssrLoadModule('/main.js');
  } finally {
    await server.close();
  }
}

const page = await (command === 'build' ? readBuild() : readServer()).catch((error) =>
  hear(error.message),
);
process.stdout.write(`\n${JSON.stringify({ ...page, said })}\n`, () => process.exit());
