// What the main thread and a worker say to each other.
import type { Site } from "../base/values.js";
import { Region } from "../std/region.js";
import { received, type HeapBlock } from "./blocks.js";
import type { Buffers } from "./layout.js";
import type { References } from "./messages.js";
import { numberOf, regionNumbered } from "./regions.js";
import { encodeShape } from "./shapes.js";
import { BLOCK, freedError } from "./values.js";

export interface Setup {
  buffers: Buffers;
  thread: number;
  /** The module's name for people, and its URL unless it is bundled with the worker. */
  name: string;
  url: string | null;
  history: SharedArrayBuffer | null;
}

export type Order =
  | { type: "start"; id: number; name: string; args: unknown; site: Site }
  | { type: "cancel"; id: number; reason: unknown }
  | { type: "unref"; id: number };

/** A worker has nothing to do until it gets another order or signal. */
export interface Idle {
  type: "idle";
  orders: number;
  signal: number;
  /** The report of its blocked tasks, in case that is for ever. */
  blocked: string | null;
}

export type Reply =
  | { type: "end"; id: number; how: "returned" | "threw" | "cancelled"; value?: unknown }
  /** An error that no task's caller can catch. The worker stops. */
  | { type: "crash"; error: unknown }
  | Idle;

type Name = { ref: number; shape: number } | { region: number; site: Site };

export const IN_HEAP: References = {
  name(value): Name {
    if (value instanceof Region) return { region: numberOf(value), site: value.site };
    const { ref, shape } = value[BLOCK] as HeapBlock;
    if (shape === undefined) throw freedError(null);
    return { ref, shape: encodeShape(shape) };
  },
  find: (name: Name) => ("ref" in name ? received(name.ref, name.shape) : regionNumbered(name.region, name.site)),
};
