export { loadConfig, withPrebake as default };

declare function loadConfig<Config = Readonly<Record<string, unknown>>>(
  phase: string,
  options?: BundlerOptions,
): Promise<Config>;

declare function withPrebake<Config extends object = object>(
  config?: ByPhase<Config> | Promise<Config> | Config,
  options?: BundlerOptions,
): (phase: string, context: unknown) => Promise<Config>;

// Named by the exports, but not exported.

type BundlerOptions = ProjectOptions;

type ByPhase<Config> = (phase: string, context: never) => Config | Promise<Config>;

type ParamValues = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

interface ProjectOptions {
  readonly cwd?: string | undefined;
  readonly config?: string | undefined;
  readonly targets?: readonly string[] | undefined;
  readonly params?: ParamValues | undefined;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}
