/** Escapes text for a Markdown table cell, so that nothing in it is markup or a line break. */
export function escapeMarkdown(text: string): string {
  return text
    .trim()
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/[\\`*[\]|~$]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, '\\$&')
    .replace(/\r\n?|[\n\u2028\u2029]/g, '<br>')
    .replace(/\p{Cc}/gu, ' ');
}

/** Text as inline code, or as escaped text if renderers would disagree on the code span. */
export function toMarkdownCode(text: string): string {
  return /^\S(.*\S)?$/.test(text) && !/[`|<\p{Cc}]/u.test(text)
    ? `\`${text}\``
    : escapeMarkdown(text);
}
