// Recognises strings that point at the local machine, such as `localhost:6379`. The checks for
// development values and for secrets use it. It only matches text, and connects to nothing.
const LOOPBACK = String.raw`(?:(?:[\w-]{1,63}\.){0,5}localhost|127(?:\.\d{1,3}){3}|\[::1\])`;
const DOCKER_HOST = String.raw`host\.docker\.internal`;
/** A cheap first test, which rules out nearly all strings. */
const QUICK_SIGN = /localhost|127\.|::1|0\.0\.0\.0|docker\.internal/i;

/**
 * Matches a whole URL with this host, such as `jdbc:mysql://127.0.0.1:3306`, but not one in a
 * sentence.
 */
function matchUrl(host: string): RegExp {
  return new RegExp(
    String.raw`^(?:[\w+.-]+:){0,4}//(?:[^\s/]{0,500}[@,])?${host}(?:[:/?#,;]|$)`,
    'i',
  );
}

/** Patterns for the ways in which a value can name this host. */
function matchAddresses(host: string): RegExp[] {
  return [
    // `localhost`, `localhost:6379`, `localhost:3000/api`, and lists such as
    // `a:9092,localhost:9092`.
    new RegExp(String.raw`(?:^|:\d+, ?)${host}(?::\d+(?:/\S*)?)?(?:$|,)`, 'i'),
    matchUrl(host),
    // `Server=localhost;Database=shop`, `host=localhost port=5432`.
    new RegExp(
      String.raw`(?:^|[; ])(?:server|host|data source)=(?:tcp:)?${host}(?:[;,:\\ ]|$)`,
      'i',
    ),
  ];
}

const LOOPBACK_SHAPES = [...matchAddresses(LOOPBACK), /^::1$/];
// A bare `0.0.0.0` is where to listen, so it counts only in a URL.
const LOCAL_SHAPES = [
  ...LOOPBACK_SHAPES,
  ...matchAddresses(DOCKER_HOST),
  matchUrl(String.raw`0\.0\.0\.0`),
];

/**
 * Whether a text is a host, an address, a URL or a connection string that points at the machine
 * itself.
 */
export function isLoopback(text: string): boolean {
  return QUICK_SIGN.test(text) && LOOPBACK_SHAPES.some((shape) => shape.test(text));
}

/** Like `isLoopback`, but `http://0.0.0.0` and Docker's name for its host count too. */
export function isLocalAddress(text: string): boolean {
  return QUICK_SIGN.test(text) && LOCAL_SHAPES.some((shape) => shape.test(text));
}

/** Whether a text has a name or address of the local machine anywhere in it. */
export function mentionsLocalAddress(text: string): boolean {
  return QUICK_SIGN.test(text);
}
