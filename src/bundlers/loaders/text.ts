/** A webpack loader that replaces a file's content with the `text` in its options. */
export default function loadText(this: { getOptions(): { text: string } }): string {
  return this.getOptions().text;
}
