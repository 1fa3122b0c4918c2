package io.spillcache.internal.cli.size;

import io.spillcache.internal.cli.sim.Prediction;
import io.spillcache.internal.cli.sim.Setup;

/** One simulated cache: what went in, what came out, and what the user is shown of that. */
record Run(Setup setup, Prediction prediction, Point point) {}
