/** The bytes of one version of a name. They say which, so that any reader can tell whether a file is whole. */
export function contentOf(name, version) {
  return Buffer.alloc(1000 + ((version * 7919) % 9000), `${name}|${version}|`);
}

export function isWhole(bytes) {
  const [name, version] = bytes.toString('latin1', 0, 100).split('|');
  return /^\d+$/.test(version) && bytes.equals(contentOf(name, Number(version)));
}
