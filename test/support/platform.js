/** The options of a test that Windows cannot run. `reason` completes "Windows …". */
export function notOnWindows(reason) {
  return { skip: process.platform === 'win32' && `Windows ${reason}` };
}

/** Wine cannot make links, so a sandbox there has no `node_modules/prebake`. */
export const isWine = process.platform === 'win32' && 'WINEPREFIX' in process.env;

/** Test options that skip a test under Wine. `reason` completes "Wine …". */
export const notUnderWine = (reason) => ({ skip: isWine && `Wine ${reason}` });
