/**
 * The cases where we differ from a suite on purpose, by the first word of their names, and how each
 * must end.
 */
export const differences = {
  yaml: [
    {
      reason: 'a key is text, so an array or an object as a key is refused',
      outcome: 'refused: a key cannot be',
      cases: '4FJ6 6BFJ 6PBE KK5P LX3P M2N8/00 M2N8/01 M5DY RZP5 SBG9 V9D5 X38W XW4D'.split(' '),
    },
    {
      reason: 'braces as a key are refused as a reference without quotes',
      outcome: 'refused: without quotes',
      cases: ['9MMW', 'Q9WF'],
    },
    { reason: 'two empty keys are a duplicate key', outcome: 'refused: the key', cases: ['2JQS'] },
  ],
  toml: [
    {
      reason: 'a lone CR ends a line, as in every format',
      outcome: 'accepted',
      cases: ['bare-cr', 'comment-cr', 'multi-cr', 'rawmulti-cr'].map(
        (name) => `invalid/control/${name}.toml`,
      ),
    },
    {
      reason: 'UTF-16 is read, as in every format',
      outcome: 'accepted',
      cases: ['utf16-bom', 'utf16-comment', 'utf16-key'].map(
        (name) => `invalid/encoding/${name}.toml`,
      ),
    },
    {
      reason: 'a doubled byte-order mark, which some tools write, counts as one',
      outcome: 'accepted',
      cases: ['02', '03'].map((number) => `invalid/encoding/bom-not-at-start-${number}.toml`),
    },
  ],
  json5: [
    {
      reason: 'an empty or comment-only file adds nothing',
      outcome: 'accepted',
      cases: [
        'comments/top-level-block-comment.txt',
        'comments/top-level-inline-comment.txt',
        'misc/empty.txt',
      ],
    },
  ],
};

/**
 * The valid values of JSON Schema's suite that are refused on purpose. No invalid one may be
 * accepted.
 */
export const refusedBySchemas = [
  {
    reason:
      'with `properties`, `required` or `items` but no `type`, a schema is an object or an array, so that it has a type',
    outcome: /^refused: \S+ must be (an object|an array), but/,
    count: 71,
  },
  {
    reason: '`format` is checked in 2020-12 too, where it is only a note',
    name: /^draft2020-12\/format:/,
    outcome: /^refused: \S+ must have the format/,
    count: 15,
  },
  {
    reason: 'no schema is fetched, not even a meta-schema',
    outcome: /^refused: (`\$ref` must name a local file|\S+ does not exist)/,
    count: 10,
  },
  {
    reason: 'keywords beside a `$ref` apply in draft-07 too, as whoever wrote them means',
    name: /^draft7\/ref: ref overrides any sibling/,
    outcome: /^refused/,
    count: 1,
  },
];
