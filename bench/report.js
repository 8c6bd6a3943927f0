import { cpus } from 'node:os';

function median(samples) {
  if (samples.length === 0) {
    return undefined;
  }
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const shown = (number) =>
  number === undefined ? '-' : number >= 100 ? number.toFixed(0) : number.toPrecision(3);
const label = (subject) => (subject === 'node' ? 'node -e 0' : subject);

/** A Markdown table that also reads well in a terminal. */
function table(head, rows) {
  const widths = head.map((_, column) =>
    Math.max(...[head, ...rows].map((row) => row[column].length)),
  );
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

function subjectRow([name, { time, memory, failure }]) {
  if (failure) {
    return [label(name), 'failed', '-', '-'];
  }
  const range = `${shown(Math.min(...time))} to ${shown(Math.max(...time))}`;
  return [label(name), shown(median(time)), range, shown(median(memory))];
}

const UNITS = { memory: 'MB', size: 'MB', files: 'files' };

function targetRow({ title, of, to, limit, measure = 'time' }, results) {
  const figure = (name) => {
    const { failure, facts, [measure]: samples = [] } = results.get(name);
    return failure ? undefined : (facts?.[measure] ?? median(samples));
  };
  const value = figure(of) / (to ? figure(to) : 1);
  const unit = to ? 'x' : UNITS[measure];
  const against = to ? label(to) : '-';
  const target = limit === undefined ? '-' : `${limit} ${unit}`;
  if (Number.isNaN(value)) {
    return [title, '-', against, target, 'not measured'];
  }
  const measured = measure === 'files' ? value : shown(value);
  const holds = value <= limit ? 'yes' : 'NO';
  return [title, `${measured} ${unit}`, against, target, limit === undefined ? '-' : holds];
}

export function report(rows, results, rounds) {
  const failures = [...results].filter(([, { failure }]) => failure);
  return [
    `Node ${process.version}, ${process.platform}, ${cpus().length} x ${cpus()[0]?.model}; rounds: ${rounds}`,
    table(
      ['Subject', 'Median ms', 'Range ms', 'Peak MB'],
      [...results].filter(([, { facts }]) => !facts).map(subjectRow),
    ),
    table(
      ['Work', 'Measured', 'Against', 'At most', 'Holds'],
      rows.map((row) => targetRow(row, results)),
    ),
    ...failures.map(([name, { failure }]) => `${label(name)} failed: ${failure}`),
    ...(failures.length === 0
      ? ["Each first gen, script, Jsonnet run and import gave the workload's own values."]
      : []),
  ].join('\n\n');
}
