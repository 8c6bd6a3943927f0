// Turbopack has no plugins. It runs loaders, in other processes, with options that must be JSON.
import { basename } from 'node:path';
import { Log } from '../base/diagnostics/log.js';
import { messageOf } from '../base/diagnostics/problem.js';
import { isInside, relativePath } from '../base/host/locations.js';
import { locateProject, openProject } from '../pipeline/open-project.js';
import { toParams } from '../pipeline/params.js';
import type { Audience, Occasion } from '../pipeline/serve.js';
import type { Target } from '../stages/project/project.js';
import { type Generated, type GeneratedFile, isServed } from './generated.js';
import { loaderPath } from './loader-path.js';
import type { TurbopackOptions } from './loaders/turbopack.js';
import { plainError, serverOnlyMessage } from './messages.js';
import type { BundlerOptions } from './options.js';

export type Rules = Readonly<Record<string, unknown>>;

/** A Next.js application. */
export interface App {
  readonly folder: string;
  readonly options: BundlerOptions;
}

const CONDITIONS = { browser: 'browser', server: { not: 'browser' } } as const;

export interface Rule {
  readonly glob: string;
  readonly options: TurbopackOptions;
  readonly condition?: (typeof CONDITIONS)[Audience];
}

const MODULES = '**/*.{ts,js,cjs,json}';

/** A glob is matched from Turbopack's root, which is the application's folder or any above. The loader checks the rest. */
function globOf(path: string, app: string, below = ''): string {
  const way = relativePath(app, path).replace(/^(\.\.?(\/|$))+/, '');
  return ['**', way.replace(/[*?[\]{}!\\]/g, '?'), below].filter(Boolean).join('/');
}

/** All the project's targets, with their links followed. They are known even while their ingredients have a mistake. */
function targetsOf(options: BundlerOptions): Target[] {
  const log = new Log();
  try {
    const { host, project } = openProject(locateProject(options), log);
    return project.targets.map((target) => ({ ...target, out: host.realPath(target.out) }));
  } catch (thrown) {
    throw plainError(messageOf(log.toError(thrown)));
  }
}

function serverOnlyRules(targets: readonly Target[], app: string): Rule[] {
  return targets
    .filter(({ serverOnly }) => serverOnly)
    .map((target) => ({
      glob: globOf(target.out, app, MODULES),
      condition: 'browser',
      // With no excerpt: no recipe was read, so a secret on the setting's line is not known for one.
      options: {
        kind: 'refuse',
        folder: target.out,
        message: serverOnlyMessage({ ...target, serverOnly: undefined }),
      },
    }));
}

function toTextRule({ path, text }: GeneratedFile, app: string): Rule {
  return { glob: globOf(path, app), options: { kind: 'text', path, text } };
}

/** The rules for the banned files that `serverOnlyRules`, which goes by folders, does not cover. */
function listBanRules(generated: Generated, app: string): Rule[] {
  return generated.forBrowser.bans.flatMap(({ path, target, describe }): Rule[] => {
    const isForAll = generated.findBan(path) !== undefined;
    const isCovered =
      target.serverOnly && isInside(target.out, path) && /\.(c?js|ts|json)$/.test(path);
    if (isCovered && !isForAll) {
      return [];
    }
    const options = { kind: 'refuse', folder: path, message: describe([]) } as const;
    return [{ glob: globOf(path, app), options, ...(!isForAll && { condition: 'browser' }) }];
  });
}

/** A build's texts are in its rules, which are part of the key under which Turbopack caches a module. */
export function buildRules(generated: Generated, { options, folder: app }: App): Rule[] {
  const texts = generated.files.flatMap((file): Rule[] => {
    const forBrowser = generated.forBrowser.find(file.path);
    if (forBrowser?.hidesPrivateValues) {
      return [
        { ...toTextRule(forBrowser, app), condition: CONDITIONS.browser },
        { ...toTextRule(file, app), condition: CONDITIONS.server },
      ];
    }
    // Another build may be writing these two.
    const isActive = isServed(file) && /^(index|load)\.\w+$/.test(basename(file.path));
    return file.differs || isActive ? [toTextRule(file, app)] : [];
  });
  return [...texts, ...serverOnlyRules(targetsOf(options), app), ...listBanRules(generated, app)];
}

/** Under the dev server the loader generates, since only it can tell Turbopack what to watch. */
export function devRules(
  generated: Generated,
  { options, folder: app }: App,
  occasion: Occasion,
): Rule[] {
  const targets = targetsOf(options);
  const elsewhere = generated.files.filter(
    ({ path }) => !targets.some(({ out }) => isInside(out, path)),
  );
  const globs = [
    ...targets.map(({ out }) => globOf(out, app, MODULES)),
    ...elsewhere.map(({ path }) => globOf(path, app)),
  ];
  // Turbopack's cache outlives the server, and the next one may have other environment variables.
  const started = Date.now();
  const project = JSON.stringify({ ...options, params: toParams(options.params) });
  const live = { kind: 'live', project, occasion: JSON.stringify(occasion), started } as const;
  // Private values may appear while the server runs, so each side has its own rule from the start.
  const rules = globs.flatMap((glob) =>
    (['browser', 'server'] as const).map((audience) => ({
      glob,
      options: { ...live, audience },
      condition: CONDITIONS[audience],
    })),
  );
  return [...rules, ...serverOnlyRules(targets, app)];
}

/** Our rules, and then the application's own. */
export function withRules(own: Rules = {}, added: readonly Rule[]): Rules {
  const byGlob = new Map<string, unknown[]>();
  const add = (glob: string, rule: unknown): void => {
    byGlob.set(glob, [...(byGlob.get(glob) ?? []), rule]);
  };
  for (const { glob, options, ...condition } of added) {
    add(glob, { loaders: [{ loader: loaderPath('turbopack'), options }], ...condition });
  }
  for (const [glob, rule] of Object.entries(own)) {
    add(glob, rule);
  }
  // Next.js 15 takes only one rule for a glob.
  return Object.fromEntries(
    Array.from(byGlob, ([glob, rules]) => [glob, rules.length > 1 ? rules.flat() : rules[0]]),
  );
}
