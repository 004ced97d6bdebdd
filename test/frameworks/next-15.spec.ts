import { describe } from 'vitest';
import { deploying, deployOldBuild } from './next/deploying.js';
import { evicting } from './next/evicting.js';
import { faults } from './next/faults.js';
import { revalidating } from './next/revalidating.js';
import { serving } from './next/serving.js';
import { nextSite } from './support/next-site.js';

const site = nextSite('next-15', { beforeBuild: deployOldBuild });

describe('serving', () => serving(site));
describe('revalidating', () => revalidating(site, 15));
describe('deploying', () => deploying(site));
describe('faults', () => faults(site));
describe('evicting', () => evicting(site, 1000));
