/** The values of a variant's parameters. Look a name up with `paramOf`: it may be `constructor`. */
export type Params = Readonly<Record<string, string>>;

export function paramOf(params: Params, name: string): string | undefined {
  return Object.hasOwn(params, name) ? params[name] : undefined;
}

/** `env=prod region=eu`. */
export function showParams(params: Params): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}

/** A text that two variants share only if they agree in the named parameters. */
export function labelVariant(params: Params, names: readonly string[]): string {
  return JSON.stringify(names.map((name) => params[name]));
}

/** As few of the parameters as tell, for each variant, which of the groups it is in. */
export function findDistinguishing(
  groups: readonly (readonly Params[])[],
  names: readonly string[] = Object.keys(groups.flat()[0] ?? {}),
): readonly string[] {
  const tellApart = (tried: readonly string[]): boolean => {
    const labels = groups.flatMap((group) => [
      ...new Set(group.map((params) => labelVariant(params, tried))),
    ]);
    return new Set(labels).size === labels.length;
  };
  let needed = names;
  for (const name of names) {
    const fewer = needed.filter((each) => each !== name);
    needed = tellApart(fewer) ? fewer : needed;
  }
  return needed;
}
