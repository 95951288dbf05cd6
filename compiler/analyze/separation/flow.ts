// A solver for inclusion constraints. All work goes through one queue, so nothing recurses over the program's structure.

/** A set that only grows. */
export class Cell<Item> {
  readonly items: Item[] = [];
  readonly watchers: Watcher<Item>[] = [];
  /** Made once `items` is too long to search. */
  index: Set<Item> | undefined;
  queued = false;
}

interface Watcher<Item> {
  cell: Cell<Item>;
  action: (item: Item) => void;
  seen: number;
}

export class OutOfBudget extends Error {}

export class Flow<Item> {
  private queue: (Cell<Item> | Watcher<Item> | (() => void))[] = [];

  /** The budget counts steps, which keeps time and memory linear in the program's size. */
  constructor(private budget: number) {}

  spend(): void {
    if (--this.budget < 0) throw new OutOfBudget();
  }

  add(cell: Cell<Item>, item: Item): void {
    if (cell.index ? cell.index.has(item) : cell.items.includes(item)) return;
    cell.items.push(item);
    if (cell.items.length > 8) (cell.index ??= new Set(cell.items)).add(item);
    if (cell.queued || cell.watchers.length === 0) return;
    cell.queued = true;
    this.queue.push(cell);
  }

  /** Runs `action` once for each item that the cell has or ever gets. */
  each(cell: Cell<Item> | undefined, action: (item: Item) => void): void {
    if (!cell) return;
    const watcher = { cell, action, seen: 0 };
    cell.watchers.push(watcher);
    if (cell.items.length > 0) this.queue.push(watcher);
  }

  pour(from: Cell<Item> | undefined, to: Cell<Item>): void {
    if (from !== to) this.each(from, (item) => this.add(to, item));
  }

  of(item: Item): Cell<Item> {
    const cell = new Cell<Item>();
    cell.items.push(item);
    return cell;
  }

  union(...cells: (Cell<Item> | undefined)[]): Cell<Item> | undefined {
    const present = cells.filter((cell) => cell !== undefined);
    if (present.length <= 1) return present[0];
    const union = new Cell<Item>();
    for (const cell of present) this.pour(cell, union);
    return union;
  }

  filter(cell: Cell<Item> | undefined, test: (item: Item) => boolean): Cell<Item> {
    const kept = new Cell<Item>();
    this.each(cell, (item) => test(item) && this.add(kept, item));
    return kept;
  }

  later(job: () => void): void {
    this.queue.push(job);
  }

  solve(): void {
    while (this.queue.length > 0) {
      const jobs = this.queue;
      this.queue = [];
      for (const job of jobs) {
        if (typeof job === "function") job();
        else if (job instanceof Cell) {
          job.queued = false;
          for (const watcher of job.watchers) this.deliver(watcher);
        } else this.deliver(job);
      }
    }
  }

  private deliver(watcher: Watcher<Item>): void {
    while (watcher.seen < watcher.cell.items.length) {
      this.spend();
      watcher.action(watcher.cell.items[watcher.seen++]);
    }
  }
}
