import { bound } from "./functions.js";
import { Walk, walkOf } from "./walks.js";

/** For the explorer: the state that is kept beside a native iterator or a bound function. */
export function hiddenStateOf(object: object): unknown[] | undefined {
  if (object instanceof Walk) return object.state();
  const walk = walkOf(object);
  return walk ? [walk] : bound.get(object);
}
