// The report of a shop's parts.

import { clockOf } from "../lib/clock.js";
import { partsPanel } from "../panels/stock.js";
import { mount } from "./mount.js";

mount("parts", ({ timebase, parts }) => partsPanel(parts, clockOf(timebase)));
