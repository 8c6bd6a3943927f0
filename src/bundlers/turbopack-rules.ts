import { basename } from 'node:path';
import { Log } from '../base/diagnostics/log.js';
import { getErrorMessage } from '../base/diagnostics/problem.js';
import { isInside, toRelativePath } from '../base/host/locations.js';
import { locateProject, openProject } from '../pipeline/open-project.js';
import { toParams } from '../pipeline/run-settings.js';
import type { Audience, BuildContext } from '../pipeline/serve.js';
import type { Target } from '../stages/project/project.js';
import { type Generated, type GeneratedFile, isServed } from './generated.js';
import type { TurbopackOptions } from './loaders/turbopack.js';
import { createPlainError, describeServerOnlyImport } from './messages.js';
import type { BundlerOptions } from './options.js';
import { locateLoader } from './own-files.js';

// Builds the `turbopack.rules` of a Next.js config. Turbopack has no plugins: it only runs loaders,
// in other processes, with JSON options. So each rule sends generated files to
// loaders/turbopack.ts, and tells it what to serve or refuse.
//
// The text comes from memory, since the disk may be for other parameters (`env=dev`) than this
// build's. A target is one configuration, generated into its `out` folder; a browser must not
// import a `serverOnly` one. A ban is any generated file that a bundle must not import.

export type TurbopackRules = Readonly<Record<string, unknown>>;

/** A Next.js application. */
export interface NextApp {
  readonly folder: string;
  readonly options: BundlerOptions;
}

const CONDITIONS = { browser: 'browser', server: { not: 'browser' } } as const;

export interface TurbopackRule {
  readonly glob: string;
  readonly options: TurbopackOptions;
  readonly condition?: (typeof CONDITIONS)[Audience];
}

const MODULES = '**/*.{ts,js,cjs,json}';

/**
 * A glob for a path. It starts with `**`, since Turbopack's root may be any folder above the
 * application. The loader checks the exact path.
 */
function toGlob(path: string, app: string, below = ''): string {
  // `../shared/[id]/out` gives `**/shared/?id?/out`.
  const way = toRelativePath(app, path).replace(/^(\.\.?(\/|$))+/, '');
  return ['**', way.replace(/[*?[\]{}!\\]/g, '?'), below].filter(Boolean).join('/');
}

/**
 * The project's targets, with symbolic links in `out` resolved. This works even if a run would
 * fail.
 */
function readTargets(options: BundlerOptions): Target[] {
  const log = new Log();
  try {
    const { host, project } = openProject(locateProject(options), log);
    return project.targets.map((target) => ({ ...target, out: host.realPath(target.out) }));
  } catch (thrown) {
    throw createPlainError(getErrorMessage(log.toError(thrown)));
  }
}

function listServerOnlyRules(targets: readonly Target[], app: string): TurbopackRule[] {
  return targets
    .filter(({ serverOnly }) => serverOnly)
    .map((target) => ({
      glob: toGlob(target.out, app, MODULES),
      condition: 'browser',
      // Drop the setting's place, so that no source line is quoted: no recipe was read, so a secret
      // on that line would not be hidden.
      options: {
        kind: 'refuse',
        folder: target.out,
        message: describeServerOnlyImport({ ...target, serverOnly: undefined }),
      },
    }));
}

function toTextRule({ path, text }: GeneratedFile, app: string): TurbopackRule {
  return { glob: toGlob(path, app), options: { kind: 'text', path, text } };
}

/** Rules for the banned files that are not covered by the rules for `serverOnly` folders. */
function listBanRules(generated: Generated, app: string): TurbopackRule[] {
  return generated.forBrowser.bans.flatMap(({ path, target, describe }): TurbopackRule[] => {
    // `generated` has the bans of a server, so one that is there too applies to both.
    const isForAll = generated.findBan(path) !== undefined;
    const isCovered =
      target.serverOnly && isInside(target.out, path) && /\.(c?js|ts|json)$/.test(path);
    if (isCovered && !isForAll) {
      return [];
    }
    const options = { kind: 'refuse', folder: path, message: describe([]) } as const;
    return [{ glob: toGlob(path, app), options, ...(!isForAll && { condition: 'browser' }) }];
  });
}

/**
 * The rules for a build. Each carries its file's text, which makes the text part of Turbopack's
 * cache key.
 */
export function listBuildRules(
  generated: Generated,
  { options, folder: app }: NextApp,
): TurbopackRule[] {
  const texts = generated.files.flatMap((file): TurbopackRule[] => {
    // `generated` holds the server's files. The browser's version may lack private `.env` values.
    const forBrowser = generated.forBrowser.find(file.path);
    if (forBrowser?.hidesPrivateValues) {
      return [
        { ...toTextRule(forBrowser, app), condition: CONDITIONS.browser },
        { ...toTextRule(file, app), condition: CONDITIONS.server },
      ];
    }
    // Always serve `index` and `load` from memory: a parallel build may be rewriting them on disk.
    // Any other file is served only if its text `differs` from the disk's. `isServed` passes those,
    // and all JavaScript, TypeScript and JSON.
    const isActive = isServed(file) && /^(index|load)\.\w+$/.test(basename(file.path));
    return file.differs || isActive ? [toTextRule(file, app)] : [];
  });
  return [
    ...texts,
    ...listServerOnlyRules(readTargets(options), app),
    ...listBanRules(generated, app),
  ];
}

/**
 * The rules for the dev server. The loader runs prebake itself, since only a loader can tell
 * Turbopack what to watch.
 */
export function listDevRules(
  generated: Generated,
  { options, folder: app }: NextApp,
  buildContext: BuildContext,
): TurbopackRule[] {
  const targets = readTargets(options);
  const elsewhere = generated.files.filter(
    ({ path }) => !targets.some(({ out }) => isInside(out, path)),
  );
  const globs = [
    ...targets.map(({ out }) => toGlob(out, app, MODULES)),
    ...elsewhere.map(({ path }) => toGlob(path, app)),
  ];
  // The time invalidates Turbopack's cache, which outlives the server: the next server may have
  // other environment variables.
  const started = Date.now();
  const project = JSON.stringify({ ...options, params: toParams(options.params) });
  const live = {
    kind: 'live',
    project,
    buildContext: JSON.stringify(buildContext),
    started,
  } as const;
  // Private values may be added while the server runs, so browser and server get separate rules at
  // once.
  const rules = globs.flatMap((glob) =>
    (['browser', 'server'] as const).map((audience) => ({
      glob,
      options: { ...live, audience },
      condition: CONDITIONS[audience],
    })),
  );
  return [...rules, ...listServerOnlyRules(targets, app)];
}

/** Merges our rules with the application's `own`. For one glob, ours come first. */
export function mergeTurbopackRules(
  own: TurbopackRules = {},
  added: readonly TurbopackRule[],
): TurbopackRules {
  const byGlob = new Map<string, unknown[]>();
  const add = (glob: string, rule: unknown): void => {
    byGlob.set(glob, [...(byGlob.get(glob) ?? []), rule]);
  };
  for (const { glob, options, ...condition } of added) {
    add(glob, { loaders: [{ loader: locateLoader('turbopack'), options }], ...condition });
  }
  for (const [glob, rule] of Object.entries(own)) {
    add(glob, rule);
  }
  // Next.js 15 takes only one rule for a glob.
  return Object.fromEntries(
    Array.from(byGlob, ([glob, rules]) => [glob, rules.length > 1 ? rules.flat() : rules[0]]),
  );
}
