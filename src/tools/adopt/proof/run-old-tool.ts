import { isRecord } from '../../../base/host/foreign-values.js';
import { Host, type Variables } from '../../../base/host/host.js';
import { runProgram } from '../../../base/host/processes/run-program.js';
import type { OldTool } from './old-tools.js';

const TIMEOUT = 60_000;
/** The files may print too. */
const MARK = '\n<<values>>';
/** The key under which the child names what JSON cannot hold: `{ [KIND]: 'RegExp' }`. */
export const KIND = '\0kind';

function script({ code, givesVariables }: OldTool): string {
  return `
    import { createRequire } from 'node:module';
    const require = createRequire(process.cwd() + '/package.json');
    const { input, names } = JSON.parse(process.argv[1]);
    const before = { ...process.env };
    const values = await (async () => {${code}})();
    const plain = (value) => {
      if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
      if (typeof value === 'bigint') return Number(value);
      if (value === null || !['object', 'function'].includes(typeof value)) return value;
      if (Array.isArray(value)) return value.map(plain);
      if (value.constructor?.name === 'RawConfig') return plain(value.resolve());
      const kind = Object.prototype.toString.call(value).slice(8, -1);
      if (kind !== 'Object') return { [${JSON.stringify(KIND)}]: kind };
      return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, plain(each)]));
    };
    const isOwn = ([name, value]) => ${givesVariables ? 'names.includes(name) || value !== before[name]' : 'true'};
    const text = JSON.stringify(plain(Object.fromEntries(Object.entries(values).filter(isOwn))));
    process.stdout.write(${JSON.stringify(MARK)} + text + '\\n', () => process.exit(0));`;
}

interface Request {
  readonly root: string;
  readonly env: Variables;
  readonly input: unknown;
  /** The variables to report even if the tool leaves them as they were. */
  readonly names: readonly string[];
}

/** The values that the old tool loads, in a process of its own. Nothing if it fails: what it says may hold a secret. */
export function runOldTool(
  tool: OldTool,
  { root, env, input, names }: Request,
): Record<string, unknown> | undefined {
  const words = [
    process.execPath,
    '--input-type=module',
    '-e',
    script(tool),
    JSON.stringify({ input, names }),
  ];
  const outcome = runProgram(words, TIMEOUT, new Host({ root, env }));
  const text = 'output' in outcome ? outcome.output.split(MARK)[1]?.split('\n')[0] : undefined;
  const values: unknown = text && JSON.parse(text);
  return isRecord(values) ? values : undefined;
}
