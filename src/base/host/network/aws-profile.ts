// Reads a profile's region from AWS's shared credentials and config files, for the S3 source.
import fs from 'node:fs';

/** The `region` in a section of one of AWS's shared files, whose heading is one of `headings`. */
function readRegion(path: string, headings: readonly string[]): string | undefined {
  let text: string;
  try {
    text = fs.readFileSync(path, 'utf8');
  } catch {
    // The client, too, passes over a file that it cannot read.
    return undefined;
  }
  let isInside = false;
  let region: string | undefined;
  for (const written of text.split(/\r?\n/)) {
    const line = written.replace(/(^|\s)[#;].*/, '').trim();
    const heading = /^\[(.*)\]$/.exec(line)?.[1];
    if (heading !== undefined) {
      isInside = headings.includes(heading.replace(/["']/g, '').replace(/\s+/g, ' ').trim());
    } else if (isInside) {
      region = /^region\s*=\s*(\S+)$/.exec(line)?.[1] ?? region;
    }
  }
  return region;
}

/**
 * The AWS client could find the region itself, but where there is none it goes on to ask the
 * instance metadata service, and then fails. These files are not recorded as inputs: a region
 * changes no value.
 */
export function readProfileRegion(
  profile: string,
  files: { readonly filepath: string; readonly configFilepath: string },
): string | undefined {
  const headings = [`profile ${profile}`, ...(profile === 'default' ? [profile] : [])];
  return readRegion(files.filepath, [profile]) ?? readRegion(files.configFilepath, headings);
}
