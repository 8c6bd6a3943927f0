import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { init } from './support.js';

const adopted = {
  'appsettings ignore case, nest on a colon, and merge arrays by index': {
    files: {
      'appsettings.json': {
        Log: { Level: 'Warn', 'A.B': 'x' },
        Format: '{Message}',
        Hosts: ['a', 'b'],
      },
      'appsettings.Staging.json': { 'log:level': 'Debug', hosts: ['c'] },
      'appsettings.Local.json': { Format: 'mine' },
    },
    gives: { Staging: { Log: { Level: 'Debug', 'A.B': 'x' }, Format: 'mine', Hosts: ['c', 'b'] } },
    says: ['appsettings.Local.json is not committed'],
  },
  "Helm values drop a null, and have Helm's types": {
    files: {
      'deploy/app/Chart.yaml': 'name: app\n',
      'deploy/app/values.yaml':
        'tls: yes\nat: 22:30\nmode: 0o17\nprobe: { path: /, port: 1 }\nname: "{{ .Release.Name }}-{x}"\n',
      'deploy/app/values-prod.yaml': 'probe: { path: null }\n',
      'deploy/app/ci/01-values.yaml': 'probe: ~\nname: ci\n',
    },
    gives: {
      prod: {
        tls: true,
        at: '22:30',
        mode: 15,
        probe: { port: 1 },
        name: '{{ .Release.Name }}-{x}',
      },
      '01': { tls: true, at: '22:30', mode: 15, name: 'ci' },
    },
  },
  "Ghost's overrides win over the environment": {
    files: {
      'defaults.json': { url: '/{slug}', port: 1, path: 'a' },
      'env/config.production.json': { port: 2, path: 'b' },
      'overrides.json': { path: 'c' },
    },
    gives: { production: { url: '/{slug}', port: 2, path: 'c' } },
  },
  "Spring's documents apply by profile, and its references are followed": {
    files: {
      'src/main/resources/config/application.yml':
        "name: a\n---\n---\nspring.profiles: '!prod'\ndebug: on\n---\nspring.profiles: qa, prod\nname: b\n",
      'src/main/resources/config/application-prod.yml': 'title: ${name}/{id}\n',
    },
    gives: {
      default: { name: 'a', spring: { profiles: '!prod' }, debug: true },
      prod: { name: 'b', spring: { profiles: 'qa, prod' }, title: 'b/{id}' },
    },
  },
  "Spring's variables stay text": {
    files: { 'application.properties': 'db.port=${PORT:80}\n' },
    gives: { default: { db: { port: '${PORT:80}' } } },
    says: ['`${…}` stays text'],
    status: 1,
  },
  "Spring's names are one however they are split, and its properties have documents and arrays": {
    files: {
      'application.yml': 'server:\n  ssl.port: 1\nlevel.org: warn\nshop: { "[a.b]": 1 }\n',
      'application.properties':
        'at[0].city=Oslo\nat[1].city=Lima\n# why\n#---\ntitle=Shop\n#---\nspring.config.activate.on-profile=dev\ntitle=Dev\n',
      'application-prod.properties': 'server.ssl.port=2\nat[0].zip=1\nlevel.org.shop=debug\n',
    },
    gives: {
      prod: {
        server: { ssl: { port: 2 } },
        level: { org: 'warn', 'org.shop': 'debug' },
        shop: { 'a.b': 1 },
        at: [{ zip: '1' }],
        title: 'Shop',
      },
    },
  },
  "Angular's, convict's and NestJS's configuration is named beside the starter": {
    files: {
      'package.json': {
        dependencies: { convict: '6', '@nestjs/config': '4', '@t3-oss/env-core': '0.13' },
      },
      'config/production.json': { port: 1 },
      'src/environments/environment.ts': 'export const environment = {};',
    },
    gives: {},
    says: [
      '`src/environments` is not adopted',
      "convict's schema",
      '`registerAs`',
      'docs/guides/from-t3-env.md',
      'base.yml',
    ],
  },
};
for (const [name, { files, gives, says = [], status }] of Object.entries(adopted)) {
  test(name, () => {
    const { box, text } = init(files, undefined, status);
    mentions(text, ...says);
    for (const [env, values] of Object.entries(gives)) {
      assert.deepEqual(box.bake(`env=${env}`), values);
    }
  });
}
