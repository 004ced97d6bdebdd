import type { Command } from '../command.js';
import { clear } from './clear.js';
import { get } from './get.js';
import { info } from './info.js';
import { journal } from './journal.js';
import { ls } from './ls.js';
import { put } from './put.js';
import { rm } from './rm.js';
import { stats } from './stats.js';
import { trim } from './trim.js';
import { verify } from './verify.js';

export const COMMANDS: readonly Command[] = [stats, ls, info, get, put, rm, clear, trim, verify, journal];
