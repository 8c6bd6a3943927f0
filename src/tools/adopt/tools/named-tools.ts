import { listOf } from '../../../base/diagnostics/wording.js';
import type { Folder } from '../layout.js';
import type { PackageFacts } from '../package-facts.js';

function angularFolders(root: Folder): string[] {
  const apps = root.folders(/^(projects|apps)$/).flatMap((each) => each.folders(/^[^.]/));
  return [root, ...apps]
    .flatMap((app) => app.folders(/^src$/))
    .flatMap((src) => src.folders(/^environments$/))
    .filter(({ files }) => files.some((name) => /^environment\b.*\.[jt]s$/.test(name)))
    .map(({ prefix }) => prefix.slice(0, -1));
}

/** The way over from each tool that keeps its configuration in code, which `init` cannot adopt. */
export function namedTools(root: Folder, facts: PackageFacts): string[] {
  const angular = angularFolders(root);
  const found: [isUsed: boolean, guide: string, note: string][] = [
    [
      angular.length > 0,
      'frameworks',
      `Angular's ${listOf(angular, 'and')} is not adopted. Move each file's values into an ingredient, make environment.ts \`export { config as environment }\` from the generated index, and remove \`fileReplacements\` from angular.json.`,
    ],
    [
      facts.has('convict'),
      'from-convict',
      "convict's schema is not adopted. Write it as a prebake schema, which has `default`, `env` and `enum` too, with `secret` for `sensitive`, and list the files that `loadFile` reads in the recipe.",
    ],
    [
      ['core', 'nextjs', 'nuxt'].some((name) => facts.has(`@t3-oss/env-${name}`)),
      'from-t3-env',
      "t3-env's schemas are not adopted. Move them out of `createEnv` into one exported object schema, and name it as the target's `schema`.",
    ],
    [
      facts.has('@nestjs/config'),
      'frameworks',
      "NestJS's `load` and `registerAs` functions are not adopted. Move their values into ingredients, and give `ConfigModule.forRoot` `{ load: [() => config] }`, so that `ConfigService` keeps working.",
    ],
  ];
  return found
    .filter(([isUsed]) => isUsed)
    .map(([, guide, note]) => `${note} See docs/guides/${guide}.md in the prebake package.`);
}
