// The same workloads for Jsonnet, which writes every variant as JSON from one process.
import { spawnSync } from 'node:child_process';
import { overrideFiles } from './projects.js';
import { nest, variantsOf } from './workloads.js';

/** Thrown for a program that the benchmark compares with, but does not install. */
export class NotInstalled extends Error {}

export const JSONNET_ARGUMENTS = ['--multi', 'json', 'jsonnet/main.jsonnet'];

export function requireJsonnet() {
  if (spawnSync('jsonnet', ['--version']).status !== 0) {
    throw new NotInstalled('`jsonnet` is not on the path: Debian has a package of that name');
  }
}

function printValue(value) {
  if (!value.target) {
    return JSON.stringify(value);
  }
  const reference = `$.${value.target.path.join('.')}`;
  return value.prefix ? `${JSON.stringify(value.prefix)} + ${reference}` : reference;
}

/** `colon` follows the name of an inner object: with `+:`, that is merged into an earlier one. */
function printObject(tree, colon) {
  const fields = Object.entries(tree).map(([name, child]) =>
    typeof child === 'string'
      ? `${name}: ${child},\n`
      : `${name}${colon} ${printObject(child, colon)},\n`,
  );
  return `{\n${fields.join('')}}`;
}

function printMain(workload) {
  const params = Object.keys(workload.params);
  const fields = variantsOf(workload).map((variant) => {
    const files = ['base', ...variant.map((value, i) => `${params[i]}/${value}`)];
    const sum = files.map((file) => `(import '${file}.libsonnet')`).join(' + ');
    return `  '${variant.join('.')}.json': ${sum},\n`;
  });
  return `{\n${fields.join('')}}\n`;
}

export function jsonnetFiles(workload) {
  return {
    'jsonnet/main.jsonnet': printMain(workload),
    'jsonnet/base.libsonnet': printObject(nest(workload.base, printValue), ':'),
    ...overrideFiles(workload, (param, value, layer) => [
      `jsonnet/${param}/${value}.libsonnet`,
      printObject(nest(layer, printValue), '+:'),
    ]),
  };
}
