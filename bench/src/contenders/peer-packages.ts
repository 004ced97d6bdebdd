// Every short run loads this file, so it keeps to what Node has loaded already.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CONTENDERS, type ContenderId, type PeerPackage } from './catalogue.js';

export const ROOT = join(__dirname, '..', '..', '..');

/** The folder that `installTool` of scripts/tools.mjs uses. */
export function toolFolder({ name, version }: PeerPackage): string {
  return join(ROOT, '.tools', `${name}-${version}`);
}

export function requirePeer<Exports>(id: ContenderId, subpath = ''): Exports {
  const peer = CONTENDERS[id].package as PeerPackage;
  return createRequire(join(toolFolder(peer), 'package.json'))(peer.name + subpath);
}
