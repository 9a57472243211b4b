import type { Platform } from '@rouse/core';
import { github } from './github/index.ts';
import { gitlab } from './gitlab/index.ts';
import { meta } from './meta/index.ts';
import { slack } from './slack/index.ts';
import { telegram } from './telegram/index.ts';

/** A new platform is a folder beside these, and a line here. */
export const platforms: Platform[] = [github, gitlab, slack, telegram, meta];
