// The three conditions, straight from their definitions, by trying every subset and every order.

function transactionsOf(events) {
  const byName = new Map();
  events.forEach((event, index) => {
    if (event.op === "begin") byName.set(event.tx, { name: event.tx, begin: index, end: Infinity, accesses: [] });
    const tx = byName.get(event.tx);
    if (event.op === "read" || event.op === "write") tx.accesses.push(event);
    if (event.op === "tryCommit") tx.visible = true;
    if (event.op === "commit" || event.op === "abort") Object.assign(tx, { end: index, status: event.op });
  });
  return [...byName.values()];
}

const isCommitted = (tx) => tx.status === "commit";
const isPending = (tx) => tx.visible && !tx.status;
const subsets = (items) => items.reduce((sets, item) => sets.flatMap((set) => [set, [...set, item]]), [[]]);

/** Memory after `tx`, or undefined if one of its reads is wrong. */
function apply(tx, memory) {
  const after = { ...memory };
  for (const { op, location, value } of tx.accesses) {
    if (op === "write") after[location] = value;
    else if (after[location] !== value) return undefined;
  }
  return after;
}

function hasOrder(left, committing, memory) {
  if (left.length === 0) return true;
  return left.some((tx) => {
    const after = !left.some((other) => other.end < tx.begin) && apply(tx, memory);
    const rest = left.filter((other) => other !== tx);
    return after && hasOrder(rest, committing, committing.includes(tx) ? after : memory);
  });
}

function completions(transactions) {
  return subsets(transactions.filter(isPending)).map((chosen) => [...transactions.filter(isCommitted), ...chosen]);
}

export function oracle({ initial, events }) {
  const prefixes = events.map((_, index) => transactionsOf(events.slice(0, index + 1)));
  const strictlySerializable = completions(transactionsOf(events)).some((set) => hasOrder(set, set, initial));
  const opaque = prefixes.every((all) => completions(all).some((set) => hasOrder(all, set, initial)));
  const justified = prefixes.every((all, index) => {
    if (!["begin", "read", "write"].includes(events[index].op)) return true;
    const own = all.find((tx) => tx.name === events[index].tx);
    return subsets(all.filter((tx) => tx.visible)).some((others) => {
      const past = [...others, own];
      const closed = past.every((tx) => all.every((it) => it.end > tx.begin || past.includes(it) === isCommitted(it)));
      return closed && hasOrder(past, others, initial);
    });
  });
  return { strictlySerializable, opaque, tms: strictlySerializable && justified };
}

/** Whether `names` holds every committed transaction, respects real time and explains their reads. */
export function isSerialWitness({ initial, events }, names) {
  const all = transactionsOf(events);
  const order = names.map((name) => all.find((tx) => tx.name === name));
  return (
    all.every((tx) => (order.includes(tx) ? isCommitted(tx) || isPending(tx) : !isCommitted(tx))) &&
    order.every((tx, index) => order.slice(index).every((later) => later.end > tx.begin)) &&
    order.reduce((memory, tx) => memory && apply(tx, memory), initial) !== undefined
  );
}
