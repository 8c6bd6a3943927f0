export { loadConfig, prebake as default };

declare function loadConfig<Config = Readonly<Record<string, unknown>>>(
  env: {
    readonly command: 'build' | 'serve';
    readonly mode: string;
    readonly isPreview?: boolean | undefined;
  },
  options?: BundlerOptions,
): Promise<Config>;

declare function prebake(options?: BundlerOptions): {
  name: string;
};

// Named by the exports, but not exported.

type BundlerOptions = ProjectOptions;

type ParamValues = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

interface ProjectOptions {
  readonly cwd?: string | undefined;
  readonly config?: string | undefined;
  readonly targets?: readonly string[] | undefined;
  readonly params?: ParamValues | undefined;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}
