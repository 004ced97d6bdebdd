// What users and their tools do to a cache's files.
import type { DiskProcess } from '../../support/simulated-disk/index.js';

export function removeTree(user: DiskProcess, path: string) {
  if (user.stat(path).isFile()) return user.unlink(path);
  for (const name of user.readdir(path)) removeTree(user, `${path}/${name}`);
  user.rmdir(path);
}

export function copyTree(user: DiskProcess, path: string, target: string) {
  if (user.stat(path).isDirectory()) {
    user.mkdir(target);
    for (const name of user.readdir(path)) copyTree(user, `${path}/${name}`, `${target}/${name}`);
    return;
  }
  const [source, copy] = [user.open(path, 'r'), user.open(target, 'wx')];
  const bytes = Buffer.alloc(user.fstat(source).size);
  user.read(source, bytes, 0);
  user.write(copy, bytes);
  user.close(source);
  user.close(copy);
}
