import type { Directory, Inode } from './inodes.js';

/** A name in a directory. */
export interface Place {
  directory: Directory;
  name: string;
}

export interface Descriptor {
  inode: Inode;
  /** The path that it was opened by. */
  path: string;
  /** Where that name is now. The root has none. */
  place: Place | undefined;
  /** That name has been unlinked since. */
  isUnlinked: boolean;
  readable: boolean;
  writable: boolean;
  appends: boolean;
  offset: number;
}

/** The descriptors of all processes on one disk. */
export class OpenFiles extends Set<Descriptor> {
  /** Those that were opened by the name at `place`, even if it has been unlinked. */
  at({ directory, name }: Place) {
    return [...this].filter(({ place }) => place?.directory === directory && place.name === name);
  }

  unlinkedNamesIn(directory: Directory) {
    return [...this].flatMap(({ place, isUnlinked }) =>
      isUnlinked && place?.directory === directory ? place.name : [],
    );
  }
}
