// Preloaded into the tutorial's commands. A server gets a free port on loopback, one visit with the
// token of `ADMIN_TOKEN`, and is closed. The port that it asked for and its answer are added to the
// file `VISITS`.
const fs = require('node:fs');
const http = require('node:http');

const { listen } = http.Server.prototype;
http.Server.prototype.listen = function (asked, onListening) {
  return listen.call(this, 0, '127.0.0.1', () => {
    onListening();
    const headers = { authorization: `Bearer ${process.env.ADMIN_TOKEN}` };
    const request = { host: '127.0.0.1', port: this.address().port, headers, agent: false };
    http.get(request, async (response) => {
      const answer = (await response.toArray()).join('');
      fs.appendFileSync(process.env.VISITS, `${asked}: ${answer}`);
      this.close();
    });
  });
};
