import { type Entry, labelSize } from '../records/records.js';
import type { Labels } from '../store/changes.js';
import { checkLabels } from './arguments.js';
import type { WriteOptions } from './types.js';

/** The labels that give a new value the expiry, metadata and tags of `entry`. */
export function keptLabels({ expiresAt, metadata, tags }: Entry): Labels {
  return { ttl: Infinity, expiresAt, metadata, tags, size: labelSize({ metadata, tags }) };
}

/** `labels`, with each of the options that is given in place of its own. */
export function relabel(labels: Labels, options: WriteOptions | undefined): Labels {
  if (options === undefined) return labels;
  const given = checkLabels(options, labels);
  const metadata = options.metadata === undefined ? labels.metadata : given.metadata;
  const tags = options.tags === undefined ? labels.tags : given.tags;
  const expiresAt = options.ttl === undefined ? labels.expiresAt : undefined;
  return { ttl: given.ttl, expiresAt, metadata, tags, size: labelSize({ metadata, tags }) };
}
