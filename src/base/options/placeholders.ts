// Parses the `{name}` placeholders in the paths and conditions that a user writes, as in
// `config/{env}.yml`, where `env` is a parameter. `{{` and `}}` are escapes for literal braces.

/** A `brace` is an escaped brace. Its `text` is the single character. */
export type PatternPiece =
  | { readonly kind: 'text' | 'brace'; readonly text: string }
  | { readonly kind: 'placeholder'; readonly name: string };

/** Splits a text at its placeholders and escaped braces. */
export function splitPlaceholders(text: string): PatternPiece[] {
  return text.split(/(\{\{|\}\}|\{[^{}]+\})/).map((part, i): PatternPiece => {
    if (i % 2 === 0) {
      return { kind: 'text', text: part };
    }
    if (part === '{{' || part === '}}') {
      return { kind: 'brace', text: part.slice(1) };
    }
    return { kind: 'placeholder', name: part.slice(1, -1) };
  });
}

export function listPlaceholderNames(text: string): string[] {
  return splitPlaceholders(text).flatMap((piece) =>
    piece.kind === 'placeholder' ? piece.name : [],
  );
}

/** Replaces each placeholder with the value for its name, and unescapes braces. */
export function fillPlaceholders(text: string, valueOf: (name: string) => string): string {
  return splitPlaceholders(text)
    .map((piece) => (piece.kind === 'placeholder' ? valueOf(piece.name) : piece.text))
    .join('');
}
