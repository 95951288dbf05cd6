// Shared values in the heap. A thread has one handle for each, so that `===` works on them.
import { r } from "../memory/registers.js";
import { OUTSIDE, type Rare } from "../memory/transaction.js";
import { checkAccess, regionError, type Region } from "../std/region.js";
import { allocate, HEADER, LOW_BITS, newStamp, REGION_TABLE, release, STAMP_UNIT } from "./allocator.js";
import { heap, openHeap } from "./layout.js";
import { atomically, load, memory } from "./memory.js";
import { numberOf, regionNumbered } from "./regions.js";
import { decodeShape, encodeShape } from "./shapes.js";
import type { Memory } from "./transaction.js";
import { BLOCK, freedError, handleFor, type Block, type Content, type Shape, type Shared } from "./values.js";

const NEVER = -2;
const PAGE_BITS = 10;
const PAGE = 1 << PAGE_BITS;
/** The latest block that this thread has seen at each address. */
const pages: (HeapBlock | undefined)[][] = [];

function cached(index: number): HeapBlock | undefined {
  return pages[index >> PAGE_BITS]?.[index & (PAGE - 1)];
}

function cache(block: HeapBlock): void {
  const index = block.address >> 1;
  while (pages.length <= index >> PAGE_BITS) pages.push([]);
  if (pages[index >> PAGE_BITS].length === 0) pages[index >> PAGE_BITS] = new Array(PAGE).fill(undefined);
  pages[index >> PAGE_BITS][index & (PAGE - 1)] = block;
}

function sameStamp(a: number, b: number): boolean {
  return a - (a & LOW_BITS) === b - (b & LOW_BITS);
}

export class HeapBlock implements Block {
  readonly address: number;
  readonly handle: Shared;
  /** The header as it was last seen, and the region that it names. */
  private header: number;
  private region = 0;
  /** The transaction whose log already holds a header and a state that allow it anything. */
  private openIn = NEVER;
  /** The fragment that last freed it, and the block that it replaced in that fragment, for a rollback to bring back. */
  freedIn: Rare | null = null;
  replaced: HeapBlock | null = null;

  constructor(
    readonly ref: number,
    readonly shape: Shape,
  ) {
    this.address = (ref & LOW_BITS) << 1;
    this.header = ref - (ref & LOW_BITS);
    this.handle = handleFor(this);
  }

  /** Makes sure that the block is live, and that its region allows the access. */
  private open(from: Memory, writing: boolean): void {
    const { address, region } = this;
    const inFragment = r.tx !== OUTSIDE;
    if (from.peek(address) !== this.header) this.check(from, writing);
    else if (region !== 0 && (!inFragment || from.peek(REGION_TABLE + region) !== 0)) this.check(from, writing);
    else if (inFragment && !from.hasWritten(address)) this.openIn = from.serial;
  }

  private check(from: Memory, writing: boolean): void {
    const header = load(from, this.address);
    if (header !== this.header) {
      if (!sameStamp(header, this.ref)) throw freedError(this.shape);
      this.header = header;
      this.region = header & LOW_BITS;
    }
    if (this.region !== 0) checkAccess(regionNumbered(this.region), writing);
  }

  get(index: number, isRef: boolean): Content {
    const from = memory();
    if (this.openIn !== from.serial) this.open(from, false);
    const content = from.peek(this.address + HEADER + index);
    from.confirm();
    if (!isRef) return content;
    if (content === 0) return null;
    const block = cached(content & LOW_BITS);
    return block !== undefined && block.ref === content ? block.handle : lookUp(from, content);
  }

  set(index: number, value: Content): void {
    const to = memory();
    // A write shows the program nothing, so the header is confirmed later, with the next read or the commit.
    if (this.openIn !== to.serial) this.open(to, true);
    const content = typeof value === "number" ? value : value === null ? 0 : (value[BLOCK] as HeapBlock).ref;
    to.store(this.address + HEADER + index, content);
  }

  free(): void {
    atomically((within) => {
      this.check(within, true);
      release(within, this.address, this.shape.length);
    });
    this.openIn = NEVER;
    this.freedIn = r.tx.rare;
    cache(this);
  }

  join(region: Region): null {
    const number = numberOf(region);
    this.openIn = NEVER;
    atomically((within) => {
      const header = load(within, this.address);
      if (!sameStamp(header, this.ref)) throw freedError(this.shape);
      const earlier = header & LOW_BITS;
      if (earlier === 0) within.store(this.address, header + number);
      else if (earlier !== number) throw regionError("region-taken", regionNumbered(earlier).site);
    });
    return null;
  }
}

/** Stands for a value that was freed before this thread learnt its shape. It can be copied and compared, but not used. */
function dangling(ref: number): Shared {
  const fail = (): never => {
    throw freedError(null);
  };
  const block = { ref, get: fail, set: fail, free: fail, join: fail };
  const get = (_: object, key: PropertyKey): unknown => (key === BLOCK ? block : key === "then" ? undefined : fail());
  return new Proxy({ [BLOCK]: block }, { get, set: fail }) as unknown as Shared;
}

function known(ref: number): Shared | undefined {
  let block = cached(ref & LOW_BITS) ?? null;
  while (block !== null && block.ref !== ref) block = block.replaced;
  return block?.handle;
}

function meet(ref: number, shape: number, header: number): Shared {
  if (!sameStamp(header, ref)) return dangling(ref);
  const block = new HeapBlock(ref, decodeShape(shape));
  cache(block);
  return block.handle;
}

function lookUp(from: Memory, ref: number): Shared {
  const address = (ref & LOW_BITS) * 2;
  return known(ref) ?? meet(ref, from.peek(address + 1), load(from, address));
}

/** A message carries the shape too, since no transaction protects a look at the one in the heap. */
export function received(ref: number, shape: number): Shared {
  return known(ref) ?? meet(ref, shape, heap[(ref & LOW_BITS) * 2]);
}

export function createInHeap(shape: Shape): Shared {
  openHeap();
  const code = encodeShape(shape);
  const header = newStamp() * STAMP_UNIT;
  const address = atomically((within) => {
    const address = allocate(within, shape.length);
    within.store(address, header);
    within.store(address + 1, code);
    return address;
  });
  const block = new HeapBlock(header + address / 2, shape);
  const earlier = cached(address / 2);
  if (earlier !== undefined && earlier.freedIn !== null && earlier.freedIn === r.tx.rare) block.replaced = earlier;
  cache(block);
  return block.handle;
}
