// Recognises Spring Boot's `application.*` files, for `init` to adopt. A Spring profile becomes a
// value of the parameter `env`.
//
// The result lists the files in their order of precedence, for a new project that reads them where
// they are. `losses` tell the user what will not have the same value as before.
import type { Host } from '../../../base/host/host.js';
import { isNull, type Node } from '../../../base/tree/node.js';
import { iterateLeaves } from '../../../base/tree/walk.js';
import { readDocumentSlots, listStringValues } from '../examine.js';
import type { LayoutFile, Recognise } from '../layout.js';

/** A file, or one of its documents. */
interface SpringPart extends LayoutFile {
  readonly env?: string | undefined;
  readonly document?: number;
}

/**
 * For `readDocumentSlots`, which gives a file's documents by index, with `undefined` for an empty
 * one.
 */
const AS_SPRING = { yaml: '1.1', dialect: 'spring' } as const;

const listDottedLeaves = (document: Node): [string, Node][] =>
  Array.from(iterateLeaves(document), ([path, node]) => [path.join('.'), node]);

/** The profiles that a document is for, as written (`prod`, `!dev`); none if it is for all. */
function listProfiles(document: Node): string[] {
  const [, node] =
    listDottedLeaves(document).find(([key]) =>
      /^spring\.(config\.activate\.on-profile|profiles)$/.test(key),
    ) ?? [];
  return node
    ? listStringValues(node).flatMap((text) => text.split(/[,|]/).map((part) => part.trim()))
    : [];
}

/**
 * A file as a whole; or document by document, if some are only for certain profiles. A document
 * with `on-profile: prod` gets `env: prod`, and one with `!dev` gets `unless: dev`.
 */
function splitByProfile(host: Host, file: SpringPart, losses: string[]): SpringPart[] {
  const slots = readDocumentSlots(host, file.path, AS_SPRING);
  if (!slots.some((node) => node && listProfiles(node).length > 0)) {
    return [file];
  }
  return slots.flatMap((node, document): SpringPart[] => {
    if (!node) {
      return [];
    }
    const [part, profiles] = [{ ...file, document }, listProfiles(node)];
    const [first] = profiles;
    if (first === undefined) {
      return [part];
    }
    if (file.env === undefined && profiles.length === 1 && /^![\w.-]+$/.test(first)) {
      return [{ ...part, unless: first.slice(1) }];
    }
    if (profiles.every((name) => /^[\w.-]+$/.test(name))) {
      return profiles.filter((env) => (file.env ?? env) === env).map((env) => ({ ...part, env }));
    }
    losses.push(
      `Document ${document} of ${file.path} is left out: its condition is on several profiles at once.`,
    );
    return [];
  });
}

interface ReadPart {
  readonly file: SpringPart;
  readonly leaves: readonly [name: string, value: Node][];
}

function readPart(host: Host, file: SpringPart): ReadPart {
  const slots = readDocumentSlots(host, file.path, AS_SPRING);
  const nodes = slots.filter((_, i) => (file.document ?? i) === i);
  return { file, leaves: nodes.flatMap((node) => (node ? listDottedLeaves(node) : [])) };
}

/**
 * The names that have both a value and children, as `logging.level.org` beside
 * `logging.level.org.web`. As nested objects, one would replace the other.
 */
function findContestedNames(parts: readonly ReadPart[]): string[] {
  const all = parts.flatMap(({ leaves }) => leaves);
  const parents = new Set(
    all.flatMap(([name]) => Array.from(name.matchAll(/\./g), ({ index }) => name.slice(0, index))),
  );
  const valued = all.filter(
    ([name, node]) => node.kind !== 'mapping' && !isNull(node) && parents.has(name),
  );
  return [...new Set(valued.map(([name]) => name))];
}

/**
 * Whether each `${…}` names a key. Spring also takes variables and `:fallback`, which we would
 * refuse.
 */
function refersOnlyToKeys(read: readonly ReadPart[]): boolean {
  return read.every(({ file, leaves }) => {
    // The parts that are sure to apply whenever this one does.
    const seen = read.filter(
      (other) =>
        other.file === file ||
        (other.file.unless === undefined && (other.file.env ?? file.env) === file.env),
    );
    const keys = new Set(seen.flatMap((other) => other.leaves.map(([key]) => key)));
    const names = leaves.flatMap(([, node]) =>
      listStringValues(node).flatMap((text) => [...text.matchAll(/\$\{([^}]*)/g)]),
    );
    return names.every(([, name = '']) => keys.has(name));
  });
}

/**
 * Spring Boot, and so JHipster: `application.*`, then the active profile's file. `.properties` wins
 * over YAML.
 */
export const recogniseSpring: Recognise = ({ host, prefix, files: names }) => {
  const found = names.flatMap((name) => {
    const match = /^application(?:-(.+))?\.(ya?ml|properties)$/.exec(name);
    if (!match || /(^|[.-])(example|sample|template)s?$/.test(match[1] ?? '')) {
      return [];
    }
    const rank = (match[1] ? 2 : 0) + (match[2] === 'properties' ? 1 : 0);
    return { path: prefix + name, env: match[1], local: match[1] === 'local', rank };
  });
  if (!found.some(({ env }) => env === undefined)) {
    return undefined;
  }
  const notes = [
    '`env` is one profile. To use several at once, or a group of them, add entries to the recipe.',
  ];
  const losses: string[] = [];
  const files = found
    .sort((a, b) => a.rank - b.rank)
    .flatMap((file) => splitByProfile(host, file, losses));
  const parts = files.map((file) => readPart(host, file));
  const texts = parts.flatMap(({ leaves }) => leaves.flatMap(([, node]) => listStringValues(node)));
  // `$(…)` and `$[…]` are text to Spring, and an expression or a script to prebake.
  const expands = refersOnlyToKeys(parts) && !texts.some((text) => /\$[([]/.test(text));
  if (!expands && texts.some((text) => text.includes('${'))) {
    losses.push(
      '`${…}` stays text, as some name a variable or a fallback. Write those as `${env:NAME:-fallback}`, and set `references: dollar`.',
    );
  }
  const contested = findContestedNames(parts);
  const leaves = contested.length > 0 ? contested : undefined;
  return {
    title: `the Spring files in ${prefix || './'}`,
    files: files.map((file) => ({
      ...file,
      kind: 'spring',
      // `leaves` are the names under which nothing nests: `org.web` stays one key beside `org`.
      options: { document: file.document, leaves },
    })),
    // The value of `env` that needs no file of its own, and the variable that chooses `env`.
    environments: ['default'],
    from: ['SPRING_PROFILES_ACTIVE'],
    // `dollar` makes `${a.b}` refer to a key, and `false` leaves it as text.
    options: { references: expands && 'dollar' },
    notes,
    losses,
  };
};
