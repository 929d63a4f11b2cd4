// The report of a what-if.

import { clockOf } from "../lib/clock.js";
import { comparison } from "../panels/comparison.js";
import { mount } from "./mount.js";

mount("whatif", ({ timebase, result }) => comparison(result, clockOf(timebase)));
