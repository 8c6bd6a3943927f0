/** The options of a test that Windows cannot run. `reason` completes "Windows …". */
export function notOnWindows(reason) {
  return { skip: process.platform === 'win32' && `Windows ${reason}` };
}
