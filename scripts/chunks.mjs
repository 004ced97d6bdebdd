// Decides which modules share a file, so that an entry point loads few files and nothing that it does not import.

/**
 * Maps each module to the name of its chunk. `core` has all that the first entry point imports. Any other module goes
 * with those that the same entry points import, or else with those that the same `rareRoots` import: the command
 * and lazily loaded modules, for whose sake no entry point's chunk is split.
 */
export function chunkNames(entryPoints, rareRoots, importsOf) {
  const chunks = new Map();
  for (const roots of [entryPoints.slice(0, 1), entryPoints.slice(1), rareRoots]) {
    const users = new Map();
    for (const root of roots) {
      for (const name of reachedFrom([root], importsOf)) users.set(name, [...(users.get(name) ?? []), labelOf(root)]);
    }
    for (const [name, labels] of users) if (!chunks.has(name)) chunks.set(name, labels.join('-'));
  }
  for (const name of entryPoints) chunks.delete(name);
  return chunks;
}

export function reachedFrom(roots, importsOf) {
  const reached = new Set(roots);
  for (const name of reached) for (const imported of importsOf(name)) reached.add(imported);
  return reached;
}

function labelOf(root) {
  return root === 'index' ? 'core' : root.replace(/\/(index|main)$/, '').replaceAll('/', '.');
}
