import { describe } from 'vitest';
import { deploying, deployOldBuild } from './next/deploying.js';
import { evicting } from './next/evicting.js';
import { faults } from './next/faults.js';
import { revalidating } from './next/revalidating.js';
import { serving } from './next/serving.js';
import { nextSite } from './support/next-site.js';

// Both builds get one id, as they do with `deploymentId`, so only the handler can tell them apart.
const site = nextSite('next-16', { buildEnv: { BUILD_ID: 'same' }, beforeBuild: deployOldBuild });

describe('serving', () => serving(site));
describe('revalidating', () => revalidating(site, 16));
describe('deploying', () => deploying(site));
describe('faults', () => faults(site));
describe('evicting', () => evicting(site, 5000));
