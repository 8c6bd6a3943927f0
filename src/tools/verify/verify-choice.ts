// For `prebake verify`: works out which variant a deployment's variables choose, as the generated
// `current` module would, and reports a choice that is invalid, missing or left to chance.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. `current` picks one
// when the program starts, from each parameter's variables (its `from`). A target's `exclude` lists
// combinations that do not exist.
import { getParam, type Params, showParams, toChoices } from '../../base/tree/params.js';
import {
  findForced,
  findProductionGuesses,
  matchVariant,
  readParameterVariable,
} from '../../runtime/choice.js';
import { hasOutputKind } from '../../stages/emit/model.js';
import type { TargetParameter, Target } from '../../stages/project/project.js';
import { type Deployment, FROM_ELSEWHERE } from './deployment.js';

/** Sentences, none of which repeats a variable's value. A note does not fail the deployment. */
export interface VerifyFindings {
  readonly problems: string[];
  readonly notes: string[];
}

export interface DeployedChoice extends VerifyFindings {
  /**
   * The parameter values of the variant to try. Any that are missing take their production value.
   */
  readonly wanted: Params;
}

/** What the deployment says of one parameter. */
type ParameterSetting =
  | { readonly kind: 'value'; readonly variable: string; readonly value: string }
  /** A variable may choose it, but we cannot see how. */
  | { readonly kind: 'unseen'; readonly variable: string }
  | { readonly kind: 'unset'; readonly variable: string };

function describeChooser(variable: string, name: string): string {
  return variable === name ? name : `${variable} (the parameter ${name})`;
}

function readSetting(
  parameter: TargetParameter,
  { variables, unseen }: Deployment,
): ParameterSetting {
  const named = readParameterVariable(parameter, (name) => variables.get(name)?.toString());
  if (!named) {
    // `unseen` lists sources of variables that we cannot read, such as a Kubernetes Secret.
    const isOpen = unseen.length > 0 && parameter.from.length > 0;
    return { kind: isOpen ? 'unseen' : 'unset', variable: parameter.from.join(' or ') };
  }
  // `FROM_ELSEWHERE`: the variable is set, but its value is not in the deployment's files.
  const isUnseen = variables.get(named.variable) === FROM_ELSEWHERE;
  return isUnseen ? { kind: 'unseen', variable: named.variable } : { kind: 'value', ...named };
}

/** Works out the variant a step at a time. The command line wins over the variables. */
class ChoiceCheck implements VerifyFindings {
  readonly problems: string[] = [];
  readonly notes: string[] = [];
  readonly wanted = new Map<string, string>();
  readonly #target: Target;
  readonly #given: Params;
  readonly #settings: Map<TargetParameter, ParameterSetting>;
  /**
   * Whether the target emits `current`. Otherwise the build chose the variant, not these variables.
   */
  readonly #isCurrent: boolean;
  /** With `NODE_ENV=production`, `current` refuses to guess. */
  readonly #isStrict: boolean;

  constructor(target: Target, deployment: Deployment, given: Params) {
    this.#target = target;
    this.#given = given;
    this.#settings = new Map(target.params.map((each) => [each, readSetting(each, deployment)]));
    this.#isCurrent = hasOutputKind(target, 'current');
    this.#isStrict = deployment.variables.get('NODE_ENV') === 'production';
    for (const { name } of target.params) {
      const value = getParam(given, name);
      if (value !== undefined) {
        this.wanted.set(name, value);
      }
    }
  }

  /** Takes the values that the variables name. */
  readVariables(): void {
    for (const [{ name, values }, setting] of this.#settings) {
      const asked = getParam(this.#given, name);
      if (setting.kind !== 'value' || (asked !== undefined && !this.#isCurrent)) {
        continue;
      }
      const subject = describeChooser(setting.variable, name);
      const named = showParams({ [name]: setting.value });
      if (!values.includes(setting.value)) {
        this.problems.push(`${subject} must be one of: ${values.join(', ')}`);
      } else if (asked !== undefined && asked !== setting.value) {
        this.problems.push(`${subject} chooses ${named}, but ${name}=${asked} was asked for`);
      } else if (!this.#tryValue(name, setting.value)) {
        const others = showParams(Object.fromEntries(this.wanted)) || 'this target';
        this.problems.push(`${subject} chooses ${named}, which is excluded for ${others}`);
      }
    }
  }

  /** Gives a value to each parameter that is still open, and says where that is an assumption. */
  fillOpenParameters(): void {
    for (const [parameter, { kind, variable }] of this.#settings) {
      const { name, production } = parameter;
      if (this.wanted.has(name) || !this.#isCurrent) {
        continue;
      }
      if (kind === 'unseen') {
        this.#tryValue(name, production ?? parameter.default);
        this.notes.push(
          `${describeChooser(variable, name)} cannot be seen: give ${name}=… to try another variant`,
        );
      } else if (parameter.default !== undefined && !this.#tryValue(name, parameter.default)) {
        this.problems.push(
          `${describeChooser(variable, name)} is not set, and its default is excluded`,
        );
      }
    }
  }

  /** Finds what `current` would refuse or guess, and what only the command line has chosen. */
  checkUnsetParameters(): void {
    const choices = toChoices(this.#target);
    const match = matchVariant(choices, this.wanted);
    if (!match || !this.#isCurrent) {
      return;
    }
    // A parameter is guessed if nothing chose it and several values would fit. That is a problem in
    // strict mode, or if another parameter makes the variant a production one.
    const { productionWhen } = choices;
    const inProduction = productionWhen ? findProductionGuesses(productionWhen, match) : [];
    const guessed = (this.#isStrict ? match.guessed : inProduction).map(({ name }) => name);
    // Those that nothing chose, and that `exclude` has moved onto their production value.
    const forced = findForced(choices, this.wanted, match.params).map(({ name }) => name);
    for (const [parameter, { kind, variable }] of this.#settings) {
      const { name, values } = parameter;
      const unset = `${describeChooser(variable, name)} is not set`;
      if (kind !== 'unset') {
        continue;
      }
      if (forced.includes(name)) {
        this.problems.push(`${unset}, and \`exclude\` would make it production`);
      } else if (guessed.includes(name)) {
        const chance = `${unset}, so production would take ${name}=${match.params[name]} by chance`;
        this.problems.push(this.#isStrict ? unset : chance);
      } else if (values.length > 1) {
        this.#checkCommandLineOnly(parameter, unset);
      }
      if (this.#isStrict && !this.wanted.has(name)) {
        this.#tryValue(name, parameter.production);
      }
    }
  }

  /**
   * Reports a value that the command line gave, but that the deployment itself would not choose.
   */
  #checkCommandLineOnly({ name, from, default: fallback }: TargetParameter, unset: string): void {
    const asked = getParam(this.#given, name);
    if (asked === undefined || asked === fallback) {
      return;
    }
    const [variable] = from;
    if (variable === undefined) {
      this.problems.push(
        `no variable chooses ${name}, so the program starts with ${name}=${fallback}`,
      );
    } else if (this.#isStrict && fallback === undefined) {
      this.problems.push(`${unset}: the deployment must also set ${variable}=${asked}`);
    } else {
      this.notes.push(
        `the deployment must also set ${variable}=${asked}: only the command line gives ${name}`,
      );
    }
  }

  /** Adds a value to `wanted`, unless no variant would match. Returns whether it did. */
  #tryValue(name: string, value: string | undefined): boolean {
    const tried = new Map([...this.wanted, [name, value ?? '']]);
    const exists =
      value !== undefined && matchVariant(toChoices(this.#target), tried) !== undefined;
    if (exists) {
      this.wanted.set(name, value);
    }
    return exists;
  }
}

export function verifyChoice(
  target: Target,
  deployment: Deployment,
  given: Params,
): DeployedChoice {
  const check = new ChoiceCheck(target, deployment, given);
  check.readVariables();
  check.fillOpenParameters();
  check.checkUnsetParameters();
  const { problems, notes, wanted } = check;
  const match = hasOutputKind(target, 'current')
    ? matchVariant(toChoices(target), wanted)
    : undefined;
  return { problems, notes, wanted: { ...given, ...Object.fromEntries(wanted), ...match?.params } };
}
