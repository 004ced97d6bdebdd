#!/usr/bin/env node
// Not a build product, so that a package manager can link the command before the first build.
require('../dist/cli/main.js');
