// Loads a validator that follows Standard Schema (Zod, Valibot, …) from the user's module, and
// builds our `Type` model of it. The model comes from the validator's JSON Schema where there is
// one, and from its TypeScript types otherwise. Marks are the `x-secret` and `x-env` entries in its
// metadata.
//
// The marks make a key a start-up key, which the generated `load` reads from an environment
// variable. A target (one configuration to generate) with `validateAtStartup` has `load` run the
// validator too.

import { extname } from 'node:path';
import {
  asAdvice,
  error,
  fail,
  failWithCause,
  ignore,
  labelPlace,
  type Problem,
  warning,
} from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { suggestName } from '../../../base/diagnostics/wording.js';
import type { Host } from '../../../base/host/host.js';
import { isInside } from '../../../base/host/locations.js';
import { importModule } from '../../../base/host/modules/import-module.js';
import { type Schema, type Type, visitTypes } from '../../../base/types/type.js';
import type { Target } from '../../project/project.js';
import { checkSchema } from '../check-schema.js';
import type { SchemaContext } from '../context.js';
import { applySecretMarks } from '../secret-marks.js';
import { createValidatorMarkReader, findRootPart } from './marks.js';
import {
  copyDescriptions,
  copyNotes,
  fillUnknowns,
  keepSectionsOptional,
  Model,
  buildValidatorModels,
} from './model.js';
import {
  isStandardSchema,
  type JsonSchema,
  type Library,
  type Side,
  type StandardSchemaObject,
} from './standard-schema.js';
import { StandardValidator } from './standard-validator.js';
import { listAnyTypes } from './startup-types.js';
import { isValibot, valibotLibrary } from './valibot.js';
import { hidesMetadata, isZod, type ToJsonSchema, zodLibrary } from './zod.js';
import { isZod3, zod3Library } from './zod3.js';

const MODULE_FORMS = ['ts', 'js', 'cjs'];

/** Refuses a target with `validateAtStartup` whose `load` could not run the validator in `file`. */
function checkStartupSetting(target: Target, file: string, setting: Place): void {
  const [picked] = target.pick ?? [];
  if (picked) {
    const message =
      '`validateAtStartup` cannot go with `pick`, since the validator needs the keys that `pick` leaves out';
    fail(
      'bad-option',
      message,
      [setting, picked.at],
      'give this target a schema of only its own keys',
    );
  }
  if (!target.emit) {
    return;
  }
  const forms = target.emit.filter(
    (item) => item.kind === 'scalar' && MODULE_FORMS.includes(String(item.value)),
  );
  if (forms.length === 0) {
    const message =
      '`validateAtStartup` needs a module that can import the validator, but the target emits none';
    fail('bad-option', message, [setting, target.emit[0]], 'add `ts`, `js` or `cjs` to `emit`');
  }
  const javaScript = forms.find((item) => item.kind === 'scalar' && item.value !== 'ts');
  // `importExtension: ts` says that the program's runtime reads TypeScript.
  if (javaScript && extname(file).includes('ts') && target.importExtension !== 'ts') {
    const message =
      '`validateAtStartup` makes `load` import the validator, but JavaScript cannot import TypeScript';
    const places = [setting, labelPlace(javaScript, 'this form is JavaScript')];
    fail('bad-option', message, places, 'emit `ts`, or write the schema in JavaScript');
  }
}

/**
 * Loads a validator's module, and fails if it imports the target's output: the output imports the
 * validator, so that is a cycle.
 */
function refuseImportCircle<T>(
  { host, target, at }: { host: Host; target: Target; at: Place },
  load: () => T,
): T {
  const listGenerated = (): string[] =>
    host.inputs.listPaths('file').filter((path) => isInside(target.out, path));
  const before = listGenerated();
  try {
    return load();
  } finally {
    // This is in `finally` because such a module is likely to throw as it loads, with an unhelpful
    // message.
    const imported = listGenerated().find((path) => !before.includes(path));
    if (imported) {
      const message = `with \`validateAtStartup\` the output imports the schema's module, so that cannot import ${host.nameOf(imported)}`;
      fail('bad-schema', message, at, 'move the schema to a module of its own');
    }
  }
}

/** An export that `schema:` names. */
export interface ValidatorExport {
  readonly file: string;
  readonly name: string;
  readonly at: Place;
  /** The types that TypeScript gives the validator's two sides. They are slow to read. */
  readonly types: () => Record<Side, Type>;
}

function load({ file, name, at }: ValidatorExport, host: Host): StandardSchemaObject {
  // `pure` says that the module depends only on its files, so an unchanged project need not be
  // generated again.
  const exports = importModule(host, file, at, { pure: true, from: file });
  const value = exports[name];
  if (isStandardSchema(value)) {
    return value;
  }
  const others = Object.keys(exports).filter((key) => isStandardSchema(exports[key]));
  if (value === undefined) {
    const message = `${host.nameOf(file)} does not export \`${name}\``;
    fail('bad-schema', message, at, others.length > 0 ? suggestName(name, others) : undefined);
  }
  const hint = 'name a type, or a validator that follows Standard Schema, as Zod and Valibot do';
  return fail('bad-schema', `\`${name}\` is neither a type nor a validator`, at, hint);
}

/**
 * Adapts any other library. It may offer Standard JSON Schema, which may throw for a schema with a
 * transform.
 */
function otherLibrary({ '~standard': { jsonSchema } }: StandardSchemaObject): Library {
  const describe = (side: Side): JsonSchema | undefined => {
    try {
      return jsonSchema?.[side]({ target: 'draft-2020-12' });
    } catch {
      return undefined;
    }
  };
  return { describe };
}

function adaptLibrary(
  schema: StandardSchemaObject,
  { file, at }: ValidatorExport,
  context: SchemaContext,
): Library {
  const { host, target } = context;
  if (isZod(schema)) {
    const loadCore = (): Record<string, unknown> =>
      importModule(host, 'zod/v4/core', at, { shared: true, pure: true, from: file });
    if (hidesMetadata(schema, () => loadCore().version)) {
      const message =
        'the schema is made by another copy of Zod Mini, before 4.1.13, so an `x-secret` or `x-env` in it is not seen';
      context.report(warning('bad-schema', message, at, 'upgrade Zod, or install only one copy'));
    }
    return zodLibrary(schema, () => loadCore().toJSONSchema as ToJsonSchema);
  }
  if (isZod3(schema) && target.validateAtStartup) {
    return zod3Library(schema);
  }
  return isValibot(schema) ? valibotLibrary(schema) : otherLibrary(schema);
}

const MARKING_TAG = /\/\*\*(?:[^*]|\*(?!\/))*@(?:secret|env|cascade|unique|separator|mergeBy)\b/;

/** Zod drops an object's metadata in `.extend()`, `.partial()` and the like. */
const MARKED_OBJECT = /\}\s*\)[\s\w.()]*\.meta\([^)]*x-secret/;

function isInModules(host: Host, pattern: RegExp): boolean {
  return host.inputs
    .listPaths('file')
    .filter((path) => /\.[cm]?[jt]sx?$/.test(path))
    .some((path) => pattern.test(host.source(path)?.text ?? ''));
}

/**
 * Whether the modules' source may have marks that the running validator lacks. Reading those needs
 * TypeScript, which is slow.
 */
function hasMarksInText(host: Host, library: Library): boolean {
  const patterns = [MARKING_TAG, library.dropsMetadata ? /x-secret/ : MARKED_OBJECT];
  return patterns.some((pattern) => isInModules(host, pattern));
}

/**
 * Reports that a validator's marks cannot be read: as an error if a secret seems to be lost, and
 * otherwise as advice.
 */
function reportUnseenMarks(
  { name, at }: ValidatorExport,
  input: Type,
  context: SchemaContext,
): void {
  const message = `\`${name}\` gives no JSON Schema, so an \`x-secret\` or \`x-env\` in it is not seen`;
  const hint = 'tag such keys with !Mask or !Runtime';
  const hasSecret = [...visitTypes(input)].some(({ properties }) =>
    [...(properties?.values() ?? [])].some(({ secret }) => secret),
  );
  const isLost = !hasSecret && isInModules(context.host, /x-secret["']\s*:\s*true/);
  context.report(
    isLost
      ? error('bad-schema', message, at, `${hint}, and remove the mark`)
      : asAdvice(warning('bad-schema', message, at, hint)),
  );
}

/** Runs a module, and makes our model of the validator that it exports. */
export function readValidator(
  given: ValidatorExport,
  context: SchemaContext,
): Schema & { validator: StandardValidator } {
  const { host, report, target } = context;
  const { file, name, at, types } = given;
  const atStartup = target.validateAtStartup;
  const loadSchema = (): StandardSchemaObject => load(given, host);
  const schema = atStartup ? refuseImportCircle({ host, target, at }, loadSchema) : loadSchema();
  if (atStartup) {
    checkStartupSetting(target, file, atStartup);
  }
  const library = adaptLibrary(schema, given, context);
  const describe = (side: Side): JsonSchema | undefined => {
    try {
      return library.describe(side);
    } catch (thrown) {
      return failWithCause(thrown, 'bad-schema', `\`${name}\` cannot be described`, at);
    }
  };

  // A side is what the validator takes (`input`) or returns (`output`). Each gets a `Model`, unless
  // it has no JSON Schema. `module` is the place of the validator's file.
  const descriptions = { input: describe('input'), output: describe('output') };
  const { module, input: described, output } = buildValidatorModels(descriptions, given, context);
  const input = described ?? new Model(types().input);
  const lost: Problem[] = [];
  // Gather on the input type the marks from everywhere else: the output side, the source text, and
  // the validator's inner parts. One that reaches no key is an error.
  if (output) {
    copyNotes(output.type, input.type, (problem) => lost.push(problem));
  }
  if (described && hasMarksInText(host, library)) {
    copyNotes(types().input, input.type, ignore);
  }
  // The start of a walk over the validator's own objects, if we know its library's internals.
  const rootPart = findRootPart(schema);
  if (rootPart && lost.length === 0) {
    lost.push(...applySecretMarks(rootPart, input.type, createValidatorMarkReader(module), target));
  }
  lost.forEach(report);
  if (!described && schema['~standard'].jsonSchema) {
    reportUnseenMarks(given, input.type, context);
  }

  if (atStartup) {
    // `load` then only converts a variable's string to the type, and leaves the checks to the
    // validator.
    visitTypes(input.type).forEach((type) => (type.convertsOnly = true));
  }

  const readOutputType = (): Type => {
    // Libraries other than Zod and Valibot describe a transform's result as `any`, so ask
    // TypeScript.
    const isVague = atStartup !== undefined && !library.describesTransforms;
    const isEmpty = isVague && output?.type.kind === 'any';
    const type = output && !isEmpty ? output.type : types().output;
    const vague = isVague && !isEmpty && output ? listAnyTypes(type) : [];
    // `fillUnknowns` gives each `open` type its TypeScript type. `holds('unknown')` says that some
    // part is a transform's result, which needs that too.
    vague.forEach((each) => (each.open = true));
    if (vague.length > 0 || output?.holds('unknown', type)) {
      fillUnknowns(type, types().output);
    }
    copyDescriptions(input.type, type);
    // Drops the defaults inside optional objects, since a validator leaves such an object out.
    keepSectionsOptional(type);
    // Called only to complete the type, as by naming its recursive parts.
    checkSchema({ type, isJsonSchema: true }, ignore);
    return type;
  };
  let outputType: Type | undefined;
  const validator = new StandardValidator({
    ...{ host, schema, file, name, module, library, input, atStartup },
    defaults: { type: input.type, source: module.source },
    outputType: () => (outputType ??= readOutputType()),
    // With `unknownKeys: infer`, keys that the schema does not declare are kept.
    keepsUnknown: target.options.unknownKeys === 'infer',
  });
  return { type: input.type, isJsonSchema: true, validator };
}
