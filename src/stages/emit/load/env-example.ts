// Prints `.env.example`: each variable that the target reads, under a comment on its type and
// whether it is required. Copying the file to `.env` must change no value, so a line that could is
// commented out.
//
// A target is one configuration, and a variant is that for one choice of parameters, such as
// `env=prod`. A start-up key is read from a variable when the program starts, and its `baked`
// value, from the files, is its default.
import { join } from 'node:path';
import template from '../../../../templates/env-example.hbs';
import { describeVariants } from '../../../base/diagnostics/describe-variants.js';
import { openKey, type OpenKey } from '../../../base/startup/planner.js';
import { describeType } from '../../../base/tree/describe.js';
import { GENERATED_MARK } from '../../../base/host/files/files.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { Flag } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import { listKeyUses } from '../../../base/tree/startup-value.js';
import { toValue } from '../../../base/tree/value.js';
import type { TargetParameter, Target } from '../../project/project.js';
import { printEnvValue } from '../data/print-data.js';
import { hasOutputKind, type TargetModel, type OutputFile } from '../model.js';
import { toCommentLines } from '../print/syntax.js';
import { renderTemplate } from '../render.js';
import { describeKeyVariable } from './deployment-variables.js';

/** One variable's lines. */
interface ExampleEntry {
  readonly name: string;
  readonly notes: readonly string[];
  readonly value?: string | undefined;
  /** False if the `NAME=value` line is commented out. */
  readonly isLive: boolean;
}

/** A start-up key in one variant. */
interface KeyInVariant {
  readonly params: Params;
  readonly open: OpenKey;
  /** Its default as a variable's value, if it is plain data that a .env file can hold. */
  readonly value: string | undefined;
  /** The default is the validator's output, and as input it might give another value. */
  readonly isValidatorDefault: boolean;
}

const MOST_VALUES_ON_A_LINE = 4;

function isDotenvName(name: string): boolean {
  return /^[\w.-]+$/.test(name);
}

/** Nothing for a default that is secret, is made from another variable, or is a module's export. */
function printDefault({ key, baked }: OpenKey): string | undefined {
  const isPlain = baked && !(baked.flags & (Flag.AwaitsStartup | Flag.Secret | Flag.Export));
  const value = isPlain && isDotenvName(key.env) ? toValue(baked, 'data') : null;
  return value === null ? undefined : printEnvValue(value);
}

/** `optional`, `required`, or `required in …` with the variants that need the variable. */
function describeNeed(needing: ReadonlySet<Params>, all: readonly Params[]): string {
  if (needing.size === 0) {
    return 'optional';
  }
  return needing.size === all.length
    ? 'required'
    : `required in ${describeVariants(needing, all).join('; ')}`;
}

/** The first of `uses` gives the value that is shown. */
function toKeyEntry(
  uses: readonly [KeyInVariant, ...KeyInVariant[]],
  all: readonly Params[],
): ExampleEntry {
  const [{ open, value }] = uses;
  const { key, type } = open;
  // `subject` is the key's path, and `names` are its variable and then that variable's aliases.
  const { subject, names } = describeKeyVariable(open);
  const needing = uses.filter((use) => describeKeyVariable(use.open).required);
  const differs = uses.some((use) => use.value !== value);
  const facts = [
    describeType(type),
    ...(key.secret ? ['secret'] : []),
    describeNeed(new Set(needing.map(({ params }) => params)), all),
    ...(differs && needing.length === 0 ? ['the default differs by variant'] : []),
    ...[...names.slice(1), ...(key.files ?? []).map((name) => `the file that ${name} names`)].map(
      (name) => `also read from ${name}`,
    ),
  ];
  // A line that is not commented out could change a variant: an empty value may hide a default, and
  // any variable inside an optional object (`isInSection`) makes that object exist.
  const isSureDefault =
    value !== undefined && !differs && !uses.some((use) => use.isValidatorDefault);
  const isHarmless = needing.length === uses.length || isSureDefault;
  return {
    name: key.env,
    notes: [key.description ?? '', `${subject}: ${facts.join(', ')}`],
    value,
    isLive: isHarmless && isDotenvName(key.env) && !uses.some((use) => use.open.isInSection),
  };
}

function describeParameter(parameter: TargetParameter, target: Target): string {
  const { name, values } = parameter;
  const when = hasOutputKind(target, 'current') ? 'when the program starts' : 'in a build';
  const fallback = parameter.default === undefined ? '' : `; by default ${parameter.default}`;
  // With a line for each value, two branches that each add one merge.
  return values.length > MOST_VALUES_ON_A_LINE
    ? [`Chooses ${name} ${when}${fallback}:`, ...values.map((value) => `- ${value}`)].join('\n')
    : `Chooses ${name} ${when}: ${values.join(', ')}${fallback}`;
}

/**
 * `.env.example`: the variables that choose the variant, and then those of every variant's keys.
 */
export function emitEnvExample({ target, active, variants }: TargetModel): OutputFile {
  const byVariable = new Map<string, KeyInVariant[]>();
  // The variant that this build chose comes first, so that its defaults are the ones shown.
  const activeFirst = [
    ...variants.filter(({ params }) => params === active.params),
    ...variants.filter(({ params }) => params !== active.params),
  ];
  for (const { params, tree, input } of activeFirst) {
    // `input` is the tree before the user's validator ran. A default that it lacks is the
    // validator's.
    const given = listKeyUses(input ?? tree).filter(({ baked }) => baked);
    const withFallback = new Set(given.map(({ key }) => key.env));
    for (const open of listKeyUses(tree).map(openKey)) {
      const isValidatorDefault = open.baked !== undefined && !withFallback.has(open.key.env);
      const use = { params, open, value: printDefault(open), isValidatorDefault };
      getOrCreate(byVariable, open.key.env, () => []).push(use);
    }
  }
  const entries = new Map<string, ExampleEntry>();
  const add = (entry: ExampleEntry): void => {
    const known = entries.get(entry.name);
    entries.set(entry.name, known ? { ...known, notes: [...known.notes, ...entry.notes] } : entry);
  };
  // A parameter's line is commented out: even an empty value would undo what an image has set.
  for (const parameter of target.params) {
    for (const name of parameter.from) {
      add({ name, notes: [describeParameter(parameter, target)], isLive: false });
    }
  }
  const all = variants.map(({ params }) => params);
  for (const [first, ...others] of byVariable.values()) {
    if (first) {
      add(toKeyEntry([first, ...others], all));
    }
  }
  if (target.overrides) {
    const notes = ['JSON that is merged over the configuration when the program starts'];
    add({ name: target.overrides.value, notes, isLive: false });
  }
  const variables = Array.from(entries.values(), ({ name, notes, ...line }) => ({
    ...line,
    name: toCommentLines(name).join(' '),
    comments: toCommentLines(notes.filter(Boolean).join('\n')),
  }));
  return {
    path: join(target.out, '.env.example'),
    text: renderTemplate(template, { mark: GENERATED_MARK, variables }),
  };
}
