import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { config } from './generated/current.js';

// The password, and the URL that is made from it, are printed as <****>.
console.log(config);

const server = createServer((_, response) => {
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify({ payments: config.payments }));
});

server.listen(config.port, () => {
  console.log(`Listening on port ${(server.address() as AddressInfo).port}`);
});
