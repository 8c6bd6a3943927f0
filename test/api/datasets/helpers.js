import { dataset, optionsOf } from 'prebake/datasets';

export const { option, template, allOptions } = optionsOf();

/** A dataset whose `runs` says how often its body ran. */
export function counted(inputs, body, settings) {
  const self = dataset(inputs, (values) => (self.runs++, body(values)), settings);
  return Object.assign(self, { runs: 0 });
}

export const missing = (path) => ({ name: 'DatasetError', code: 'missing-option', option: path });
