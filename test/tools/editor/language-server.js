// A client of the real yaml-language-server, which speaks the protocol over its standard streams.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from '../../support/sandbox.js';

const SERVER = join(root, 'node_modules/yaml-language-server/bin/yaml-language-server');

/**
 * With no store to ask, the server reads only local schemas. It gives telemetry to its client, and
 * we drop it.
 */
const OFFLINE = {
  schemaStore: { enable: false },
  kubernetesCRDStore: { enable: false, url: '' },
};

export class LanguageServer {
  #child = spawn(process.execPath, [SERVER, '--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  #unread = Buffer.alloc(0);
  /** What waits for a message: by the id of a request, a method, or the URI of a document. */
  #waiting = new Map();
  #count = 0;
  #settings;

  /** `settings` are the `yaml.…` settings of an editor. */
  static async start(settings) {
    const server = new LanguageServer();
    server.#settings = { validate: true, completion: true, ...settings, ...OFFLINE };
    server.#child.stdout.on('data', (chunk) => server.#receive(chunk));
    const capabilities = { workspace: { configuration: true } };
    await server.#request('initialize', { processId: process.pid, rootUri: null, capabilities });
    const configured = server.#expect('workspace/configuration');
    server.#send({ method: 'initialized', params: {} });
    await configured;
    return server;
  }

  async stop() {
    this.#child.kill();
    await once(this.#child, 'exit');
  }

  /** The messages for a text, as if it were the file at a path. */
  async check(path, text) {
    const { diagnostics } = await this.#expect(this.#open(path, text));
    return diagnostics.map(({ range, message }) => `${range.start.line + 1}: ${message}`);
  }

  /** The labels that are offered at the end of a text. */
  async complete(path, text) {
    const lines = text.split('\n');
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    const textDocument = { uri: this.#open(path, text) };
    const { items } = await this.#request('textDocument/completion', { textDocument, position });
    return items.map(({ label }) => label);
  }

  /** Each text is a new document beside the file, so that no answer can be for an earlier one. */
  #open(path, text) {
    const uri = pathToFileURL(`${path}.${this.#count++}.yml`).href;
    const textDocument = { uri, languageId: 'yaml', version: 1, text };
    this.#send({ method: 'textDocument/didOpen', params: { textDocument } });
    return uri;
  }

  #expect(key) {
    return new Promise((resolve) => this.#waiting.set(key, resolve));
  }

  #request(method, params) {
    const id = this.#count++;
    this.#send({ id, method, params });
    return this.#expect(id);
  }

  #send(message) {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    this.#child.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  #receive(chunk) {
    this.#unread = Buffer.concat([this.#unread, chunk]);
    for (;;) {
      const [header, length] = /^Content-Length: (\d+)\r\n\r\n/.exec(this.#unread.toString()) ?? [];
      const end = header?.length + Number(length);
      if (!header || this.#unread.length < end) {
        return;
      }
      this.#handle(JSON.parse(this.#unread.subarray(header.length, end)));
      this.#unread = this.#unread.subarray(end);
    }
  }

  #handle({ id, method, params, result }) {
    if (method === undefined) {
      this.#waiting.get(id)?.(result);
      return;
    }
    if (id !== undefined) {
      const sections = params?.items?.map(({ section }) =>
        section === 'yaml' ? this.#settings : {},
      );
      this.#send({ id, result: sections ?? null });
    }
    this.#waiting.get(params?.uri ?? method)?.(params);
  }
}
