// Next bundles the cache handlers into middleware, which runs without Node's modules.
export const config = { matcher: '/guarded' };

export function middleware() {
  return new Response('guarded');
}
