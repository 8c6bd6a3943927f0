import {
  asAdvice,
  error,
  fail,
  failFrom,
  ignore,
  type Problem,
  warning,
} from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { suggest } from '../../../base/diagnostics/wording.js';
import type { Host } from '../../../base/host/host.js';
import { importModule } from '../../../base/host/modules/import-module.js';
import { type Schema, type Type, visitTypes } from '../../../base/types/type.js';
import { checkSchema } from '../check-schema.js';
import type { SchemaContext } from '../context.js';
import { applySecretMarks } from '../secret-marks.js';
import { createValidatorMarkReader, findRootPart } from './marks.js';
import { Model, modelsOf } from './model.js';
import { copyDescriptions, copyNotes, fillUnknowns, keepSectionsOptional } from './sides.js';
import {
  isStandardSchema,
  type JsonSchema,
  type Library,
  type Side,
  type StandardSchema,
} from './standard-schema.js';
import { StandardValidator } from './standard-validator.js';
import { checkStartupSetting, refuseImportCircle } from './startup-setting.js';
import { listAnyTypes } from './startup-types.js';
import { isValibot } from './valibot-part.js';
import { valibotLibrary } from './valibot.js';
import { hidesMetadata, isZod, type ToJsonSchema, zodLibrary } from './zod.js';
import { isZod3, zod3Library } from './zod3.js';

/** An export that `schema:` names. */
export interface ValidatorExport {
  readonly file: string;
  readonly name: string;
  readonly at: Place;
  /** The types that TypeScript gives the validator's two sides. They are slow to read. */
  readonly types: () => Record<Side, Type>;
}

function load({ file, name, at }: ValidatorExport, host: Host): StandardSchema {
  const exports = importModule(host, file, at, { pure: true, from: file });
  const value = exports[name];
  if (isStandardSchema(value)) {
    return value;
  }
  const others = Object.keys(exports).filter((key) => isStandardSchema(exports[key]));
  if (value === undefined) {
    const message = `${host.nameOf(file)} does not export \`${name}\``;
    fail('bad-schema', message, at, others.length > 0 ? suggest(name, others) : undefined);
  }
  const hint = 'name a type, or a validator that follows Standard Schema, as Zod and Valibot do';
  return fail('bad-schema', `\`${name}\` is neither a type nor a validator`, at, hint);
}

/** Any other library may offer Standard JSON Schema, and may refuse it for a schema with a transform. */
function otherLibrary({ '~standard': { jsonSchema } }: StandardSchema): Library {
  const describe = (side: Side): JsonSchema | undefined => {
    try {
      return jsonSchema?.[side]({ target: 'draft-2020-12' });
    } catch {
      return undefined;
    }
  };
  return { describe };
}

function libraryOf(
  schema: StandardSchema,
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

/** Whether the modules' text may have marks that the running validator lacks. To read those takes TypeScript. */
function hasMarksInText(host: Host, library: Library): boolean {
  const patterns = [MARKING_TAG, library.dropsMetadata ? /x-secret/ : MARKED_OBJECT];
  return patterns.some((pattern) => isInModules(host, pattern));
}

/** Says that a validator's marks cannot be read. It is only advice where no secret is known to be at stake. */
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
  const loadSchema = (): StandardSchema => load(given, host);
  const schema = atStartup ? refuseImportCircle({ host, target, at }, loadSchema) : loadSchema();
  if (atStartup) {
    checkStartupSetting(target, file, atStartup);
  }
  const library = libraryOf(schema, given, context);
  const describe = (side: Side): JsonSchema | undefined => {
    try {
      return library.describe(side);
    } catch (thrown) {
      return failFrom(thrown, 'bad-schema', `\`${name}\` cannot be described`, at);
    }
  };

  const descriptions = { input: describe('input'), output: describe('output') };
  const { module, input: described, output } = modelsOf(descriptions, given, context);
  const input = described ?? new Model(types().input);
  const lost: Problem[] = [];
  if (output) {
    copyNotes(output.type, input.type, (problem) => lost.push(problem));
  }
  if (described && hasMarksInText(host, library)) {
    copyNotes(types().input, input.type, ignore);
  }
  const rootPart = findRootPart(schema);
  if (rootPart && lost.length === 0) {
    lost.push(...applySecretMarks(rootPart, input.type, createValidatorMarkReader(module), target));
  }
  lost.forEach(report);
  if (!described && schema['~standard'].jsonSchema) {
    reportUnseenMarks(given, input.type, context);
  }

  if (atStartup) {
    visitTypes(input.type).forEach((type) => (type.convertsOnly = true));
  }

  const readOutputType = (): Type => {
    // Another library describes the result of a transform as anything at all.
    const isVague = atStartup !== undefined && !library.describesTransforms;
    const isEmpty = isVague && output?.type.kind === 'any';
    const type = output && !isEmpty ? output.type : types().output;
    const vague = isVague && !isEmpty && output ? listAnyTypes(type) : [];
    vague.forEach((each) => (each.open = true));
    if (vague.length > 0 || output?.holds('unknown', type)) {
      fillUnknowns(type, types().output);
    }
    copyDescriptions(input.type, type);
    keepSectionsOptional(type);
    checkSchema({ type, isJsonSchema: true }, ignore);
    return type;
  };
  let outputType: Type | undefined;
  const validator = new StandardValidator({
    ...{ host, schema, file, name, module, library, input, atStartup },
    defaults: { type: input.type, source: module.source },
    outputType: () => (outputType ??= readOutputType()),
    keepsUnknown: target.options.unknownKeys === 'infer',
  });
  return { type: input.type, isJsonSchema: true, validator };
}
