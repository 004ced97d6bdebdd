import { requirePeer } from '../peer-packages.js';
import type { CachingFetch, OpenFetch } from '../store.js';

const fetch = requirePeer<{ defaults(options: object): CachingFetch }>('make-fetch-happen');

// Left to itself it would send loopback requests to the proxy that the environment names.
export const openFetch: OpenFetch = ({ directory }) => fetch.defaults({ cachePath: directory, noProxy: '127.0.0.1' });
